import type { Alert } from '../records.js';
import type { AlertStore } from '../store.js';
import { addOnce, type Documents, newestOfSite, prune, toRecord } from './documents.js';
import { IS_TIME } from './schema.js';

export function alertStore(alerts: Documents): AlertStore {
  return {
    add: (alert) => addOnce(alerts, alert),
    async claim({ channel, dueBy, skipSites, until }) {
      const claimed = await alerts.findOneAndUpdate(
        { channel, dueAt: { ...IS_TIME, $lte: dueBy }, siteId: { $nin: skipSites } },
        { $set: { state: 'sending', dueAt: until }, $inc: { attempts: 1 } },
        { sort: { dueAt: 1 }, hint: { channel: 1, dueAt: 1 }, returnDocument: 'after' },
      );
      return claimed ? toRecord<Alert>(claimed) : undefined;
    },
    async update({ id, attempts, state }, delivery) {
      await alerts.updateOne({ _id: id, attempts, state }, { $set: delivery });
    },
    ofSite: (siteId, range) => newestOfSite(alerts, siteId, range),
    backlog: () => alerts.countDocuments({ dueAt: IS_TIME }, { hint: 'due' }),
    async removeOfSite(siteId) {
      await alerts.deleteMany({ siteId });
    },
    prune: (settledBy, limit) => prune(alerts, 'settledAt', settledBy, limit),
  };
}
