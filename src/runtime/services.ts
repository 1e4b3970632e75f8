import type { Client } from '@temporalio/client';
import type { ClientConnectConfig } from '@temporalio/envconfig';
import { EpirefitError, messageOf } from '../base/errors.js';
import { connectionError, Database } from '../store/database.js';
import { checkWritable } from '../store/health.js';
import { migrate } from '../store/migrate.js';
import { ensurePostgres, stopPostgres } from './embedded/postgres.js';
import { LOOPBACK } from './embedded/processes.js';
import { runningTemporal, StateFolder } from './embedded/state.js';
import type { Settings } from './settings.js';

export interface Temporal {
  client: Client;
  config: ClientConnectConfig;
}

/** The standard TEMPORAL_* variables and profile file, if they name a server. */
export async function configuredTemporal(): Promise<ClientConnectConfig | undefined> {
  const { loadClientConfigProfile, toClientOptions } = await import('@temporalio/envconfig');
  try {
    const profile = loadClientConfigProfile();
    return profile.address ? toClientOptions(profile) : undefined;
  } catch (error) {
    throw new EpirefitError(
      'settings',
      `The TEMPORAL_* settings are wrong: ${messageOf(error)}.`,
      'Correct or unset them.',
    );
  }
}

/** Postgres and Temporal, real or embedded. Each is reached, or started, when it is first needed. */
export class Services {
  /** The migrations that this process applied; null if its role may not see which are. */
  migrated: string[] | null = [];
  private readonly state: StateFolder;
  private readonly embedded = new Set<'postgres' | 'temporal'>();
  private openDatabase: Promise<Database> | undefined;
  private openTemporal: Promise<Temporal> | undefined;

  constructor(
    readonly settings: Settings,
    /** Tells a person what is being downloaded, started or set aside. */
    readonly say: (message: string) => void = () => undefined,
  ) {
    this.state = new StateFolder(settings.home);
  }

  /** Migrated and ready. */
  database(): Promise<Database> {
    this.openDatabase ??= this.connectDatabase().catch((error) => {
      this.openDatabase = undefined;
      throw error;
    });
    return this.openDatabase;
  }

  temporal(): Promise<Temporal> {
    this.openTemporal ??= this.connectTemporal().catch((error) => {
      this.openTemporal = undefined;
      throw error;
    });
    return this.openTemporal;
  }

  /** Whether there is a Temporal to reach without starting one. */
  async hasTemporal(): Promise<boolean> {
    if (this.openTemporal || (await configuredTemporal())) return true;
    return runningTemporal(this.state) !== undefined;
  }

  /** Whether only people who may run epirefit can reach Temporal. The embedded server has no logins. */
  async trustsTemporal(): Promise<boolean> {
    const address = (await configuredTemporal())?.connectionOptions.address;
    if (!address || process.env.EPIREFIT_TEMPORAL_UNTRUSTED) return false;
    return address !== `${LOOPBACK}:${this.state.read().temporal?.port}`;
  }

  /** The address of Temporal's UI, down to the namespace, where it is known. */
  async temporalUi(): Promise<string | undefined> {
    const config = await configuredTemporal();
    const port = config ? undefined : this.state.read().temporal?.uiPort;
    const base = process.env.EPIREFIT_TEMPORAL_UI_URL?.replace(/\/$/, '') || (port && `http://${LOOPBACK}:${port}`);
    return base ? `${base}/namespaces/${encodeURIComponent(config?.namespace ?? 'default')}` : undefined;
  }

  /** Throws unless a run could be stored now. */
  async checkWritable(): Promise<void> {
    const database = await this.database();
    if (this.embedded.size) this.state.checkSpace();
    await checkWritable(database);
  }

  /** Restarts any embedded service that this process uses and that has died. */
  async revive(): Promise<void> {
    if (this.embedded.has('postgres')) await this.startPostgres();
    if (this.embedded.has('temporal')) await this.startTemporal();
  }

  async close(): Promise<void> {
    const [database, temporal] = await Promise.allSettled([this.openDatabase, this.openTemporal]);
    this.openDatabase = undefined;
    this.openTemporal = undefined;
    if (temporal.status === 'fulfilled') await temporal.value?.client.connection.close();
    if (database.status === 'fulfilled') await database.value?.close();
    if (!this.embedded.size) return;
    this.embedded.clear();
    await this.state.release(async () => {
      const stopping = this.state.read().temporal && (await import('./embedded/temporal.js')).stopTemporal(this.state);
      await Promise.all([stopping, stopPostgres(this.state)]);
    });
  }

  private start<T>(service: 'postgres' | 'temporal', ensure: () => Promise<T>): Promise<T> {
    return this.state.locked(() => {
      this.state.takeLease();
      this.embedded.add(service);
      return ensure();
    });
  }

  private startPostgres(): Promise<string> {
    return this.start('postgres', () => ensurePostgres(this.state, this.say));
  }

  private async startTemporal(): Promise<ClientConnectConfig> {
    const [{ ensureTemporal }, { temporalCli }] = await Promise.all([
      import('./embedded/temporal.js'),
      import('./embedded/temporal-cli.js'),
    ]);
    const cli = await temporalCli(this.say);
    const { port } = await this.start('temporal', () => ensureTemporal(this.state, cli, this.say));
    return { connectionOptions: { address: `${LOOPBACK}:${port}` }, namespace: 'default' };
  }

  private async connectDatabase(): Promise<Database> {
    const database = new Database(this.settings.databaseUrl ?? (await this.startPostgres()));
    try {
      this.migrated = await migrate(database);
      return database;
    } catch (error) {
      await database.close();
      throw error instanceof EpirefitError ? error : connectionError(error);
    }
  }

  private async connectTemporal(): Promise<Temporal> {
    const config = (await configuredTemporal()) ?? (await this.startTemporal());
    const [{ Client }, { connectTo }] = await Promise.all([import('@temporalio/client'), import('./connection.js')]);
    const connection = connectTo(config.connectionOptions);
    const namespace = config.namespace ?? 'default';
    try {
      await connection.ensureConnected();
      await connection.workflowService.describeNamespace({ namespace });
    } catch (error) {
      await connection.close();
      throw new EpirefitError(
        'unavailable',
        `Temporal at ${config.connectionOptions.address} cannot be used: ${messageOf(error)}.`,
        'Check TEMPORAL_ADDRESS and TEMPORAL_NAMESPACE, or unset them to use the embedded server.',
      );
    }
    return { config, client: new Client({ connection, namespace }) };
  }
}
