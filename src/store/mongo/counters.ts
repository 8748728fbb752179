import { CLOCK_SKEW_MS } from '../../duration.js';
import type { CounterStore } from '../store.js';
import { type Documents, prune } from './documents.js';

export function counterStore(counters: Documents): CounterStore {
  return {
    async add(key, amount, windowMs, now) {
      const end = now + windowMs;
      const running = { $and: [{ $gt: ['$resetAt', now] }, { $lte: ['$resetAt', end + CLOCK_SKEW_MS] }] };
      const total = { $cond: [running, { $add: ['$total', amount] }, amount] };
      const resetAt = { $cond: [running, { $min: ['$resetAt', end] }, end] };
      // A count lost in a failover costs little, so it does not wait for a majority.
      const counter = await counters.findOneAndUpdate({ _id: key }, [{ $set: { total, resetAt } }], {
        upsert: true,
        returnDocument: 'after',
        writeConcern: { w: 1 },
      });
      return { total: counter?.total, resetAt: counter?.resetAt };
    },
    prune: (resetBy, limit) => prune(counters, 'resetAt', resetBy, limit),
  };
}
