// A dump is JSON Lines: a header, one line a record, and a trailer. Each line ends with a checksum of
// itself and of the line before, so a changed, lost or reordered line is found where it happened.
import { createHash } from 'node:crypto';
import type { CollectionName, Collections } from '../records.js';

export const FORMAT = 'saltedhashed-dump';

export interface Header {
  format: typeof FORMAT;
  schemaVersion: number;
  /** Tells whether a key fits the sealed secrets, without giving the key away. Null if none was ever used. */
  keyCheck: string | null;
  exportedAt: string;
}

export interface Entry {
  collection: CollectionName;
  record: Collections[CollectionName];
}

export interface Trailer {
  end: true;
  records: number;
}

export class Checksums {
  #last = '';

  next(line: object): string {
    this.#last = createHash('sha256')
      .update(this.#last)
      .update(JSON.stringify(line))
      .digest('hex')
      .slice(0, 16);
    return this.#last;
  }
}
