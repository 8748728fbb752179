import { SCHEMA_VERSION } from '../records.js';
import type { Store } from '../store.js';
import { Checksums, type Entry, FORMAT, type Header, type Trailer } from './format.js';

export async function* dumpLines(store: Pick<Store, 'bulk' | 'meta'>, now: number): AsyncIterable<string> {
  if (await store.meta.get('importing'))
    throw new Error('An import into this database did not finish: it is not whole.');
  const checksums = new Checksums();
  const line = (content: Header | Entry | Trailer): string =>
    `${JSON.stringify({ ...content, sum: checksums.next(content) })}\n`;

  const keyCheck = (await store.meta.get('keyCheck')) ?? null;
  yield line({
    format: FORMAT,
    schemaVersion: SCHEMA_VERSION,
    keyCheck,
    exportedAt: new Date(now).toISOString(),
  });
  let records = 0;
  for await (const entry of store.bulk.readAll()) {
    records += 1;
    yield line(entry);
  }
  yield line({ end: true, records });
}
