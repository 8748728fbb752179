import type { Db, Filter } from 'mongodb';
import type { FeedCursor, PassStore, ShownPass } from '../store.js';
import type { Documents, Stored } from './documents.js';
import { IS_TIME, SHOWN_FIELDS } from './schema.js';

/** A write is stamped a moment before it can be read, so each look goes back this far before the last. */
const OVERLAP_MS = 10_000;

export function passStore(sites: Documents, db: Db): PassStore {
  async function shown(filter: Filter<Stored>, limit = 0): Promise<ShownPass[]> {
    const found = sites.find(filter, {
      projection: { _id: 0, ...SHOWN_FIELDS },
      sort: { host: 1 },
      hint: 'passes',
      limit,
    });
    return (await found.toArray()).map((site) => ({ host: site.host, ...site.shown }));
  }

  /** A restart or an election may have undone writes, or brought another clock: that is a new epoch. */
  async function serverNow(): Promise<FeedCursor> {
    const { localTime, electionId, topologyVersion } = await db.command({ hello: 1 });
    return { position: localTime.getTime(), epoch: `${electionId}/${topologyVersion?.processId}` };
  }

  return {
    ofHosts: (hosts) => shown({ host: { $in: hosts }, 'shown.checkedAt': IS_TIME }),
    list: ({ checkedBy, endsAfter }, { after = '', limit }) =>
      shown(
        {
          host: { $gt: after },
          'shown.checkedAt': { ...IS_TIME, $lte: checkedBy },
          'shown.expiresAt': { $gt: endsAfter },
        },
        limit,
      ),
    async changes(since) {
      const cursor = await serverNow();
      if (since?.epoch !== cursor.epoch || cursor.position < since.position)
        return { hosts: 'unknown', cursor };
      const written = { changedAt: { $gte: new Date(since.position - OVERLAP_MS) } };
      const found = await sites.find(written, { projection: { _id: 0, host: 1, formerHosts: 1 } }).toArray();
      return { hosts: found.flatMap(({ host, formerHosts = [] }) => [host, ...formerHosts]), cursor };
    },
  };
}
