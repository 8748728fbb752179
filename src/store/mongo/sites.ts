import type { Site } from '../records.js';
import type { Range, SiteStore } from '../store.js';
import { type Documents, findAll, findIds, findOne } from './documents.js';
import { IS_TEXT, IS_TIME } from './schema.js';

export const NOT_REMOVED = { removedAt: { $exists: false } };

/** The server's clock stamps each write, so the change feed does not depend on any worker's. */
const STAMP = { $currentDate: { changedAt: true } } as const;

export function siteStore(sites: Documents): SiteStore {
  const having = (field: string, value: string, { after = '', limit }: Range, more = {}): Promise<Site[]> =>
    findAll(
      sites,
      { [field]: value, _id: { $gt: after }, ...more },
      { sort: { _id: 1 }, limit, hint: { [field]: 1, _id: 1 } },
    );

  return {
    async insert({ id, ...fields }) {
      const absent = { _id: id, revision: { $exists: false } };
      await sites.updateOne(absent, { $setOnInsert: fields, ...STAMP }, { upsert: true });
    },
    get: (id) => findOne(sites, { _id: id, ...NOT_REMOVED }),
    byProvenHost: (host) => findOne(sites, { provenHost: { $eq: host, ...IS_TEXT } }),
    list: ({ after = '', limit }) =>
      findAll(sites, { _id: { $gt: after }, ...NOT_REMOVED }, { sort: { _id: 1 }, limit }),
    ofAccount: (accountId, range) => having('accountId', accountId, range),
    ofMember: (accountId, range) => having('memberIds', accountId, range),
    inviting: (email, range) =>
      having('invitations.email', email, range, { invitations: { $elemMatch: { email, heldBy: null } } }),
    invitingAccount: (accountId, range) => having('invitations.heldBy', accountId, range),
    countOfAccount: (accountId) => sites.countDocuments({ accountId }),
    async replace({ id, ...fields }) {
      const result = await sites.updateOne(
        { _id: id, revision: fields.revision - 1 },
        { $set: fields, ...STAMP },
      );
      return result.matchedCount > 0;
    },
    async remove({ id, revision }, now, outbox) {
      const tombstone = {
        _id: '$_id',
        host: '$host',
        formerHosts: '$formerHosts',
        removedAt: { $literal: now },
        outbox: { $literal: outbox },
        changedAt: '$$NOW',
      };
      return (await sites.updateOne({ _id: id, revision }, [{ $replaceWith: tombstone }])).matchedCount > 0;
    },
    async emptyTombstone(id) {
      await sites.updateOne({ _id: id, removedAt: IS_TIME }, { $set: { outbox: null } });
    },
    tombstones: (removedBy, limit) =>
      findIds(sites, { removedAt: { ...IS_TIME, $lte: removedBy }, outbox: null }, limit),
    async purge(id) {
      await sites.deleteOne({ _id: id, removedAt: IS_TIME });
    },
    withOutbox: (limit) => findAll(sites, { outbox: { $type: 'object' } }, { limit, hint: 'outbox' }),
    withPassEnding: ({ after, by }, limit) =>
      findAll(sites, { 'pass.expiresAt': { ...IS_TIME, $gt: after, $lte: by } }, { limit }),
    withReminder: ({ after, by }, limit) =>
      findAll(sites, { remindAt: { ...IS_TIME, $gt: after, $lte: by } }, { limit }),
    recent: (limit) => findAll(sites, NOT_REMOVED, { sort: { changedAt: -1 }, limit }),
  };
}
