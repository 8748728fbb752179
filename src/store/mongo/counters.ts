import type { CounterStore } from '../store.js';
import { type Documents, prune } from './documents.js';

export function counterStore(counters: Documents): CounterStore {
  return {
    async add(key, amount, windowMs, now) {
      const running = { $gt: ['$resetAt', now] };
      const total = { $cond: [running, { $add: ['$total', amount] }, amount] };
      const resetAt = { $cond: [running, '$resetAt', now + windowMs] };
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
