/** What the editor asks of a rig's pipeline, without the admin routes in between. */
function editorOf({ pipeline: { operations } }) {
  const serve = (action, params = {}) => operations.serve(action, params, {});
  return {
    overview: () => serve('stats'),
    cancel: async (id) => (await serve('cancel', { id })).sms,
    cancelAll: async () => (await serve('cancelAll')).cancelled,
    resend: async (id) => (await serve('retry', { id })).id,
    received: (params) => serve('received', params),
    async *exportMessages(params) {
      yield* await serve('export', params);
    },
  };
}

/** What a query node asks of it. */
function query({ pipeline: { operations } }, action, payload, provider) {
  return operations.query({ action, payload, provider });
}

module.exports = { editorOf, query };
