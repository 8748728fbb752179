import { type FileHandle, mkdtemp, open, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DuplicateError, type Store } from '../store.js';
import { upgraded } from '../upgrade.js';
import type { Entry, Header } from './format.js';
import { readDump } from './read.js';

type Target = Pick<Store, 'bulk' | 'meta'>;

const BATCH = 500;

/** A file with no name, which cannot outlive the process however that ends. */
async function openSpool(): Promise<FileHandle> {
  const folder = await mkdtemp(join(tmpdir(), 'saltedhashed-'));
  const file = await open(join(folder, 'dump'), 'w+', 0o600);
  await rm(folder, { recursive: true });
  return file;
}

async function* copiedTo(file: FileHandle, chunks: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
  for await (const chunk of chunks) {
    await file.appendFile(chunk);
    yield chunk;
  }
}

async function load(
  store: Target,
  entries: AsyncIterable<Entry>,
  from: number,
  checkIntervalMs: number,
): Promise<void> {
  let batch: Entry[] = [];
  const flush = async (): Promise<void> => {
    if (batch[0])
      await store.bulk.write(
        batch[0].collection,
        batch.map(({ collection, record }) => upgraded(collection, record, { from, checkIntervalMs })),
      );
    batch = [];
  };
  for await (const entry of entries) {
    if (batch.length === BATCH || batch[0]?.collection !== entry.collection) await flush();
    batch.push(entry);
  }
  await flush();
}

/**
 * Loads a dump into an empty store, and returns the number of records. MongoDB cannot undo a long
 * write, so the whole dump is verified, by way of a temporary file, before the first record is stored.
 */
export async function importDump(
  store: Target,
  input: AsyncIterable<Buffer>,
  acceptKey: (keyCheck: string) => void,
  checkIntervalMs: number,
): Promise<number> {
  const unfinished = (await store.meta.get('importing')) !== undefined;
  const spool = await openSpool();
  try {
    let header: Header | undefined;
    let records = 0;
    const onHeader = (found: Header): void => {
      header = found;
      if (found.keyCheck) acceptKey(found.keyCheck);
    };
    for await (const _entry of readDump(copiedTo(spool, input), onHeader)) records += 1;
    if (!unfinished && !(await store.bulk.isEmpty())) {
      throw new Error(
        'The target already holds data, and an import neither merges nor overwrites. Use an empty database.',
      );
    }

    // Until this mark is gone, the service refuses to start on what may be half of the data.
    await store.meta.setOnce('importing', 'yes');
    await store.bulk.clear();
    try {
      await load(
        store,
        readDump(spool.createReadStream({ start: 0, autoClose: false }), () => {}),
        header?.schemaVersion ?? 1,
        checkIntervalMs,
      );
    } catch (error) {
      await store.bulk.clear();
      await store.meta.remove('importing');
      if (!(error instanceof DuplicateError)) throw error;
      throw new Error(
        'Two records claim one address or host: it changed hands during the export. Export again.',
      );
    }
    if (header?.keyCheck) {
      await store.meta.remove('keyCheck');
      await store.meta.setOnce('keyCheck', header.keyCheck);
    }
    await store.meta.remove('importing');
    return records;
  } finally {
    await spool.close();
  }
}
