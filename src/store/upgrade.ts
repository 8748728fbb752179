// Takes records from one schema to the next, in the same way for both stores and for dumps.
import { COLLECTIONS, type CollectionName, type Collections, SCHEMA_VERSION } from './records.js';
import { FROM_1 } from './upgrades/from-1.js';
import { FROM_2 } from './upgrades/from-2.js';

/**
 * A function for each collection whose shape changes. It may add, change or remove any field but `id`.
 * Given its own result, it must change nothing: MongoDB has no transaction to undo a step that was cut
 * short, and so runs it again.
 */
type Step = {
  [Name in CollectionName]?: (record: Collections[Name], checkIntervalMs: number) => Collections[Name];
};

/** By the version that each starts from. A released step never changes. */
export const STEPS: Record<number, Step> = { 1: FROM_1, 2: FROM_2 };

export function collectionsChangedAfter(version: number): CollectionName[] {
  return COLLECTIONS.filter((collection) => STEPS[version]?.[collection]);
}

/** A record of schema `from` in the shape of schema `to`. The tombstone of a site has no shape to change. */
export function upgraded<Name extends CollectionName>(
  collection: Name,
  record: Collections[Name],
  { from, to = SCHEMA_VERSION, checkIntervalMs }: { from: number; to?: number; checkIntervalMs: number },
): Collections[Name] {
  if (from >= to || 'removedAt' in record) return record;
  const next = STEPS[from]?.[collection]?.(record, checkIntervalMs) ?? record;
  return upgraded(collection, next, { from: from + 1, to, checkIntervalMs });
}
