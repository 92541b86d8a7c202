import { type Failure, failure, SmsError } from '../../../common/errors';
import type { AdapterContext } from '../../adapter';
import type { SmppSettings } from '../definition';
import type { Role } from './bind';
import { Connection } from './connection';
import type { RequestHandler } from './responder';
import { readServer, type Server, serverAt, socketFailure } from './socket';

/** Opens bound connections to an account, and can close all that it has opened. */
export class Dialer {
  readonly servers: [Server, ...Server[]];
  private readonly connections = new Set<Connection>();
  private closures = 0;
  private stopped?: Failure;

  constructor(
    private readonly settings: SmppSettings,
    private readonly context: Pick<AdapterContext, 'tlsOptions'>,
    private readonly handler: RequestHandler,
  ) {
    const { host, backupHost, port } = settings;
    const first = readServer('host', host, port);
    this.servers = backupHost ? [first, readServer('backupHost', backupHost, first.port)] : [first];
  }

  /** Tries the host, then the backup. A server that refuses `role` is asked for `alternative`. Rejects with an SmsError. */
  async open(role: Role, alternative?: Role): Promise<Connection> {
    const { closures } = this;
    const failures: Failure[] = [];
    for (const server of this.serversFor(role)) {
      if (this.stopped) throw SmsError.from(this.stopped);
      const result = await this.attempt(server, role, alternative);
      if (result instanceof Connection) return result;
      if (closures !== this.closures) throw SmsError.from(result);
      failures.push(result);
    }
    const telling = failures.find(({ code }) => code === 'auth') ?? failures[0];
    throw new SmsError(
      telling?.code ?? 'unreachable',
      failures.map(({ message }) => message).join(' Backup: '),
      telling,
    );
  }

  /** Also cuts short the calls of `open` that are under way. */
  async closeAll(cause: Failure): Promise<void> {
    this.closures++;
    await Promise.all([...this.connections].map((connection) => connection.close(cause)));
  }

  /** Refuses to open any more. */
  stop(): Failure {
    return (this.stopped ??= failure('unreachable', 'The provider has been stopped, as on a deploy.'));
  }

  private serversFor({ type }: Role): Server[] {
    const { bindMode, receivePort } = this.settings;
    if (type !== 'receiver' || bindMode !== 'pair' || !receivePort) return this.servers;
    return this.servers.map(({ host }) => serverAt(host, receivePort));
  }

  private async attempt(server: Server, role: Role, alternative?: Role): Promise<Connection | Failure> {
    const { closures } = this;
    let connection: Connection;
    try {
      const secure = this.settings.tls ? this.context.tlsOptions() : undefined;
      connection = new Connection(server, role, this.settings, secure, this.handler);
    } catch (error) {
      // An unreadable key or certificate throws at once.
      return socketFailure(error, server);
    }
    this.connections.add(connection);
    void connection.closing.opened.then(() => this.connections.delete(connection));
    const refusal = await connection.binding.opened;
    if (!refusal) return connection;
    return alternative && connection.reached && closures === this.closures
      ? this.attempt(server, alternative)
      : refusal;
  }
}
