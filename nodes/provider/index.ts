import { registerAdminRoutes } from '../admin/routes';
import { pipelineOf } from '../runtime/host';
import { pipelineStatus } from '../runtime/node';
import type { Red } from '../runtime/red';
import { stationStatus } from '../runtime/status';
import { CREDENTIALS, specOf } from './spec';
import { Webhooks } from './webhooks';

export = function register(RED: Red): void {
  const pipeline = pipelineOf(RED);
  const webhooks = new Webhooks(RED);
  registerAdminRoutes(RED, pipeline);

  RED.nodes.registerType(
    'sms-provider',
    function (config) {
      RED.nodes.createNode(this, config);
      const log = { info: this.log.bind(this), warn: this.warn.bind(this), error: this.error.bind(this) };
      const { station, remove } = pipeline.addStation(specOf(RED, config, this.credentials ?? {}, log));
      pipelineStatus(this, pipeline, () => stationStatus(station));
      webhooks.open(station);
      if (station.parts?.gateway.settings.publicUrl && RED.settings.httpNodeRoot === false) {
        this.warn(
          'Webhooks cannot be served while httpNodeRoot is false in settings.js. Set it, or clear the public URL.',
        );
      }
      this.on('close', (removed, done) => {
        webhooks.close(station, removed);
        remove().then(done, done);
      });
    },
    { credentials: CREDENTIALS },
  );
};
