import type { Site } from '../records.js';
import type { ScheduleStore } from '../store.js';
import { type Documents, findAll, toRecord } from './documents.js';
import { IS_TIME } from './schema.js';

export function scheduleStore(sites: Documents): ScheduleStore {
  return {
    async claim({ dueBy, skipAccounts, lease, until }) {
      const leased = { lease, dueAt: until, recheck: false };
      const before = await sites.findOneAndUpdate(
        { dueAt: { ...IS_TIME, $lte: dueBy }, accountId: { $nin: skipAccounts } },
        { $set: leased, $inc: { revision: 1 } },
        { sort: { dueAt: 1 }, hint: { dueAt: 1, accountId: 1 } },
      );
      if (!before) return undefined;
      const due = toRecord<Site>(before);
      return { site: { ...due, ...leased, revision: due.revision + 1 }, wasDueAt: due.dueAt ?? 0 };
    },
    earliestDueAt: async () => (await sites.findOne({ dueAt: { $gt: 0 } }, { sort: { dueAt: 1 } }))?.dueAt,
    dueAfter: (time, limit) => findAll(sites, { dueAt: { $gt: time } }, { limit }),
  };
}
