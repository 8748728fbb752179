import type { Alert } from '../records.js';
import type { AlertStore } from '../store.js';
import { addOnce, type Documents, findAll, newestOfSite, prune, removeSome, toRecord } from './documents.js';
import { IS_TIME } from './schema.js';

export function alertStore(alerts: Documents): AlertStore {
  return {
    add: (alert) => addOnce(alerts, alert),
    async claim({ channel, now, skipSites, until }) {
      const claimed = await alerts.findOneAndUpdate(
        { channel, dueAt: { ...IS_TIME, $lte: now }, siteId: { $nin: skipSites } },
        { $set: { state: 'sending', dueAt: until, touchedAt: now }, $inc: { attempts: 1 } },
        { sort: { dueAt: 1 }, hint: { channel: 1, dueAt: 1 }, returnDocument: 'after' },
      );
      return claimed ? toRecord<Alert>(claimed) : undefined;
    },
    async update({ id, attempts, state }, changes) {
      await alerts.updateOne({ _id: id, attempts, state }, { $set: changes });
    },
    ofSite: (siteId, range) => newestOfSite(alerts, siteId, range),
    backlog: () => alerts.countDocuments({ dueAt: IS_TIME }, { hint: 'due' }),
    touchedAfter: (time, limit) =>
      findAll(alerts, { dueAt: IS_TIME, touchedAt: { $gt: time } }, { limit, hint: 'due' }),
    removeOfSite: (siteId, limit) => removeSome(alerts, { siteId }, limit),
    prune: (settledBy, limit) => prune(alerts, 'settledAt', settledBy, limit),
  };
}
