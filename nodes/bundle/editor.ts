// The editor's one bundle. Each node's index.html loads it, which runs it once, and then calls its own entry.
import { register as alarm } from '../alarm/editor';
import { register as board } from '../board/editor';
import { register as condition } from '../condition/editor';
import { register as dlrIn } from '../dlr-in/editor';
import '../editor/form.css';
import { register as health } from '../health/editor';
import { register as list } from '../list/editor';
import { register as lookup } from '../lookup/editor';
import { register as moIn } from '../mo-in/editor';
import { register as provider } from '../provider/editor';
import { register as query } from '../query/editor';
import { register as send } from '../send/editor';
import { register as sidebar } from '../sidebar/editor';
import { register as smppBind } from '../smpp-bind/editor';
import { register as statusDecode } from '../status-decode/editor';
import { register as team } from '../team/editor';

$('<link rel="stylesheet">')
  .attr('href', new URL('editor.css', import.meta.url).href)
  .appendTo(document.head);

Object.assign(window, {
  smsPipelineEditor: {
    'sms-provider': provider,
    'sms-send': send,
    'sms-alarm': alarm,
    'sms-condition': condition,
    'sms-team': team,
    'sms-health': health,
    'sms-board': board,
    'sms-list': list,
    'sms-dlr-in': dlrIn,
    'sms-mo-in': moIn,
    'sms-lookup': lookup,
    'sms-query': query,
    'sms-status-decode': statusDecode,
    'sms-smpp-bind': smppBind,
    'sms-sidebar': sidebar,
  },
});
