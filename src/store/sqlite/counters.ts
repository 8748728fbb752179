import { CLOCK_SKEW_MS } from '../../duration.js';
import type { CounterStore, Tally } from '../store.js';
import type { Database } from './database.js';

const RUNNING = `reset_at > ?4 AND reset_at <= ?3 + ${CLOCK_SKEW_MS}`;

const ADD = `
  INSERT INTO counters (key, total, reset_at) VALUES (?1, ?2, ?3)
  ON CONFLICT (key) DO UPDATE SET
    total = iif(${RUNNING}, total + ?2, ?2),
    reset_at = iif(${RUNNING}, min(reset_at, ?3), ?3)`;

export function counterStore(database: Database): CounterStore {
  return {
    add: async (key, amount, windowMs, now) =>
      database.transaction(() => {
        database.run(ADD, key, amount, now + windowMs, now);
        return database.rows(
          'SELECT total, reset_at AS resetAt FROM counters WHERE key = ?',
          key,
        )[0] as Tally;
      }),
    prune: async (resetBy, limit) => database.prune('counters', 'reset_at', resetBy, limit),
  };
}
