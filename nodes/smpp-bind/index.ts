import { failureOf, quote, SmsError } from '../../src/common/errors';
import { isPlainObject } from '../../src/common/values';
import type { LinkControl } from '../../src/pipeline/api';
import { pipelineOf } from '../runtime/host';
import { defineNode, onInput } from '../runtime/node';
import type { Msg, Node, Red } from '../runtime/red';
import { StatusLine } from '../runtime/status';
import { SETTINGS } from './settings';

const LOOKS = {
  bound: { fill: 'green', shape: 'dot', text: 'status.connected' },
  connecting: { fill: 'yellow', shape: 'ring', text: 'status.connecting' },
  unbound: { fill: 'red', shape: 'ring', text: 'status.disconnected' },
} as const;

export = function register(RED: Red): void {
  const pipeline = pipelineOf(RED);
  defineNode(RED, 'sms-smpp-bind', SETTINGS, (node, { provider }) => {
    const link = pipeline.operations.link(provider);
    const line = new StatusLine(node, () => LOOKS[link.state().state]);
    line.update();
    const listeners = [
      link.onState((state) => {
        line.update();
        node.send([{ payload: state }, null]);
      }),
      link.onPdu((pdu) => node.send([null, RED.util.cloneMessage({ payload: pdu })])),
    ];
    node.on('close', () => listeners.forEach((remove) => remove()));
    onInput(node, (msg, done) => {
      command(node, link, msg).then(
        () => done(),
        (error) => done(SmsError.from(failureOf(error, 'provider_error'))),
      );
    });
  });
};

async function command(node: Node, link: LinkControl, msg: Msg): Promise<void> {
  const { payload } = msg;
  if (isPlainObject(payload)) return node.send([null, Object.assign(msg, { payload: await link.submit(payload) })]);
  switch (typeof payload === 'string' ? payload.trim().toLowerCase() : payload) {
    case 'bind':
      return link.bind();
    case 'unbind':
      return link.unbind();
    case 'status':
      return node.send([Object.assign(msg, { payload: link.state() }), null]);
    default:
      throw new SmsError(
        'invalid_option',
        `msg.payload must be bind, unbind, status or submit_sm fields, not ${quote(payload)}.`,
      );
  }
}
