import { zoneName } from '../../src/common/local-time';
import { registerAdminRoutes } from '../admin/routes';
import { pipelineOf } from '../runtime/host';
import { pipelineStatus } from '../runtime/node';
import type { Red } from '../runtime/red';
import { sendingStatus } from '../runtime/status';
import { credentialOf, formSpec } from './form-spec';
import { CREDENTIALS, specOf } from './spec';
import { Webhooks } from './webhooks';

export = function register(RED: Red): void {
  const pipeline = pipelineOf(RED);
  const webhooks = new Webhooks(RED, pipeline);
  registerAdminRoutes(RED, pipeline, { formSpec, credentialOf });

  RED.nodes.registerType(
    'sms-provider',
    function (config) {
      RED.nodes.createNode(this, config);
      const log = { info: this.log.bind(this), warn: this.warn.bind(this), error: this.error.bind(this) };
      const close = pipeline.addProvider(specOf(RED, config, this.credentials ?? {}, log));
      const status = pipeline.providerStatus(config.id);
      pipelineStatus(this, pipeline, () => sendingStatus(RED, status()));
      webhooks.open(config.id);
      if (Object.values(status().channels).includes('push') && RED.settings.httpNodeRoot === false) {
        this.warn(
          'Webhooks cannot be served while httpNodeRoot is false in settings.js. Set it, or clear the public URL.',
        );
      }
      this.on('close', (removed, done) => {
        webhooks.close(config.id, removed);
        close().then(done, done);
      });
    },
    // The forms learn the server's zone as `RED.settings.smsProviderTimeZone`.
    { credentials: CREDENTIALS, settings: { smsProviderTimeZone: { value: zoneName(), exportable: true } } },
  );
};
