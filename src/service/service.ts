import type { FastifyInstance } from 'fastify';
import { SECOND, waitAtMost } from '../duration.js';
import { Metrics } from '../monitor/metrics.js';
import type { Monitor } from '../monitor/monitor.js';
import { operations } from '../web/operations.js';
import { newServer } from '../web/server.js';
import type { Services } from '../web/services.js';
import type { Core } from './core.js';
import { buildOutside, type Surroundings } from './outside.js';

export const ROLES = ['all', 'web', 'worker'] as const;
export type Role = (typeof ROLES)[number];

/** Leaves time to hand back what is unfinished within the ten seconds that Docker waits. */
const GRACE_MS = 5 * SECOND;

export interface Service {
  app: FastifyInstance;
  metrics: Metrics;
  /** Absent in a worker. */
  web: Services | undefined;
  /** Absent in a web process. */
  monitor: Monitor | undefined;
  /** Starts the work that no request asks for. Listening is the caller's business. */
  start(): void;
  /** Finishes or hands back the work in hand, then closes the store. */
  stop(): Promise<void>;
}

/** Builds the object graph for a role. Each half is loaded only by a process that plays it. */
export async function buildService(core: Core, role: Role, surroundings: Surroundings): Promise<Service> {
  const { config, store, clock } = core;
  const { graceMs = GRACE_MS } = surroundings;
  const outside = buildOutside(core, surroundings);
  const metrics = new Metrics(store, clock);
  const monitor =
    role === 'web' ? undefined : (await import('./worker.js')).buildWorker(core, outside, metrics);
  const post =
    role === 'worker'
      ? undefined
      : (await import('./post-office.js')).buildPostOffice(core, outside, metrics);
  const web =
    post && (await (await import('./web.js')).buildWebServices(core, outside, metrics, post.letters));

  const app = newServer(config);
  if (web) (await import('../web/app.js')).mountApp(app, web);
  else app.register(operations, { config, metrics, ping: store.ping });

  async function closeServer(): Promise<void> {
    const closed = app.close();
    await waitAtMost(GRACE_MS, closed);
    app.server.closeAllConnections();
    await closed;
  }

  return {
    app,
    metrics,
    web,
    monitor,
    start() {
      web?.board.start();
      post?.start();
      monitor?.start();
    },
    async stop() {
      await Promise.all([closeServer(), monitor?.stop(graceMs), post?.stop(graceMs), web?.board.stop()]);
      await store.close();
    },
  };
}
