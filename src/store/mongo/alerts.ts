import type { Filter } from 'mongodb';
import type { Outgoing } from '../records.js';
import type { AlertStore, OutgoingFields } from '../store.js';
import {
  addOnce,
  type Documents,
  findAll,
  newestOfSite,
  prune,
  removeSome,
  type Stored,
  toRecord,
} from './documents.js';
import { IS_TEXT, IS_TIME } from './schema.js';

function filterFor({ id, ...values }: OutgoingFields): Filter<Stored> {
  return id === undefined ? values : { ...values, _id: id };
}

export function alertStore(alerts: Documents): AlertStore {
  return {
    add: (alert) => addOnce(alerts, alert),
    async claim({ channel, now, skipReceivers, until }) {
      const claimed = await alerts.findOneAndUpdate(
        { channel, dueAt: { ...IS_TIME, $lte: now }, receiver: { $nin: skipReceivers } },
        { $set: { state: 'sending', dueAt: until, touchedAt: now }, $inc: { attempts: 1 } },
        { sort: { dueAt: 1 }, hint: { channel: 1, dueAt: 1 }, returnDocument: 'after' },
      );
      return claimed ? toRecord<Outgoing>(claimed) : undefined;
    },
    async update({ id, attempts, state }, changes) {
      await alerts.updateOne({ _id: id, attempts, state }, { $set: changes });
    },
    matching: (values, { after = '', limit }) =>
      findAll(alerts, { $and: [filterFor(values), { _id: { $gt: after } }] }, { sort: { _id: 1 }, limit }),
    async updateMatching(values, changes) {
      await alerts.updateMany(filterFor(values), { $set: changes });
    },
    async removeMatching(values) {
      await alerts.deleteMany(filterFor(values));
    },
    naming: ({ id, email }, limit) =>
      findAll(
        alerts,
        { 'named.email': IS_TEXT, $or: [{ 'named.id': id }, { named: { $elemMatch: { id: null, email } } }] },
        { limit, hint: 'naming' },
      ),
    ofSite: (siteId, range) => newestOfSite(alerts, siteId, range),
    backlog: () => alerts.countDocuments({ dueAt: IS_TIME }, { hint: 'due' }),
    touchedAfter: (time, limit) =>
      findAll(alerts, { dueAt: IS_TIME, touchedAt: { $gt: time } }, { limit, hint: 'due' }),
    removeOfSite: (siteId, limit) => removeSome(alerts, { siteId }, limit),
    prune: (settledBy, limit) => prune(alerts, 'settledAt', settledBy, limit),
  };
}
