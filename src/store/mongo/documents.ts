import type { Collection, Document, Filter, FindOptions } from 'mongodb';
import type { Range } from '../store.js';

/** A record as MongoDB holds it. Its fields are typed where they are read back. */
export type Stored = Document & { _id: string };
export type Documents = Collection<Stored>;

export function toDocument({ id, ...fields }: { id: string }): Stored {
  return { _id: id, ...fields };
}

/** `changedAt` belongs to the change feed, not to the record. */
export function toRecord<T>({ _id, changedAt: _changedAt, ...fields }: Stored): T {
  return { id: _id, ...fields } as T;
}

export async function findAll<T>(
  documents: Documents,
  filter: Filter<Stored>,
  options?: FindOptions,
): Promise<T[]> {
  return (await documents.find(filter, options).toArray()).map(toRecord<T>);
}

export async function findOne<T>(documents: Documents, filter: Filter<Stored>): Promise<T | undefined> {
  const found = await documents.findOne(filter);
  return found ? toRecord<T>(found) : undefined;
}

export async function findIds(
  documents: Documents,
  filter: Filter<Stored>,
  limit: number,
): Promise<string[]> {
  return (await documents.find(filter, { projection: { _id: 1 }, limit }).toArray()).map(({ _id }) => _id);
}

export function newestOfSite<T>(documents: Documents, siteId: string, { after, limit }: Range): Promise<T[]> {
  return findAll(documents, { siteId, ...(after && { _id: { $lt: after } }) }, { sort: { _id: -1 }, limit });
}

export async function addOnce(documents: Documents, { id, ...fields }: { id: string }): Promise<void> {
  await documents.updateOne({ _id: id }, { $setOnInsert: fields }, { upsert: true });
}

/** Deletes up to `limit` documents that match. */
export async function removeSome(
  documents: Documents,
  filter: Filter<Stored>,
  limit: number,
): Promise<number> {
  const ids = await findIds(documents, filter, limit);
  return ids.length > 0 ? (await documents.deleteMany({ ...filter, _id: { $in: ids } })).deletedCount : 0;
}

/** Deletes up to `limit` documents whose indexed field is at most `value`. */
export function prune(documents: Documents, field: string, value: number, limit: number): Promise<number> {
  return removeSome(documents, { [field]: { $gte: 0, $lte: value } }, limit);
}
