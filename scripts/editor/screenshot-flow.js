// The flows in the pictures.
const inject = { type: 'inject', repeat: '', props: [{ p: 'payload' }], payloadType: 'str' };
const debug = { type: 'debug', active: true, tosidebar: true, targetType: 'msg' };
const send = { type: 'sms-send', provider: 'sandbox', wires: [[], []] };

const onTab = (id, label, nodes) => [{ id, type: 'tab', label }, ...nodes.map((node) => ({ ...node, z: id }))];

const people = [
  { name: 'Operator', number: '+12025550101' },
  { name: 'Supervisor', number: '+12025550102' },
];

const FLOW = [
  ...onTab('pumps', 'Pumps', [
    { ...inject, id: 'fault', name: 'Pump 3 stopped', payload: 'Pump 3 stopped', x: 130, y: 60, wires: [['alarm']] },
    {
      ...inject,
      id: 'mended',
      name: 'Pump 3 runs',
      payload: 'false',
      payloadType: 'bool',
      x: 120,
      y: 140,
      wires: [['alarm']],
    },
    {
      id: 'alarm',
      type: 'sms-alarm',
      provider: 'sandbox',
      team: 'team',
      steps: people.map(({ name }) => ({ to: name, waitSeconds: 60 })),
      groupSeconds: 0,
      x: 340,
      y: 100,
      wires: [['taken'], ['unanswered'], []],
    },
    { ...debug, id: 'taken', name: 'Taken', complete: 'alarm', x: 520, y: 40 },
    { ...debug, id: 'unanswered', name: 'Unanswered', complete: 'alarm', x: 540, y: 100 },
  ]),
  ...onTab('customers', 'Customers', [
    { ...send, id: 'offers', name: 'Offers', x: 200, y: 60 },
    { ...send, id: 'reminders', name: 'Reminders', x: 200, y: 140 },
  ]),
  { id: 'sandbox', type: 'sms-provider', name: 'Sandbox', country: 'GB' },
  { id: 'team', type: 'sms-team', name: 'Plant', people },
];

module.exports = { FLOW };
