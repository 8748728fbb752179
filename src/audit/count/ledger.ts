import { readStored } from '../../check/read-stored.js';
import type { Password } from '../find/password.js';
import type { Kind, Kinds } from './kinds.js';
import { Repeats } from './repeats.js';
import { withRoomAt } from './room.js';

export interface Entry {
  /** Among the rows, from 1. */
  row: number;
  line: number;
  kind: Kind | (typeof UNGRADED)[number];
  saltRepeats: boolean;
  hashRepeats: boolean;
}

/** Numbered from -1 down. */
const UNGRADED = ['empty', 'broken', 'encrypted'] as const;
const NOTHING = { stored: undefined, reading: undefined };

/**
 * Remembers each row in 24 bytes, none of them its value. A row cannot be counted as it goes by, because
 * the last row may turn out to share its salt.
 */
export class Ledger {
  readonly #salts = new Repeats();
  readonly #hashes = new Repeats();
  #kindNumbers = new Int32Array(16);
  #lines = new Int32Array(16);
  #size = 0;
  #hasPasswords = false;

  /** All tables share `kinds`, so that their schemes add up. */
  constructor(private readonly kinds: Kinds) {}

  get size(): number {
    return this.#size;
  }

  add(line: number, password: Password): void {
    const { stored, reading } = typeof password === 'string' ? NOTHING : password;
    const index = this.#size++;
    this.#lines = withRoomAt(index, this.#lines);
    this.#kindNumbers = withRoomAt(index, this.#kindNumbers);
    this.#lines[index] = line;
    this.#kindNumbers[index] =
      typeof password === 'string' ? -1 - UNGRADED.indexOf(password) : this.kinds.numberOf(password.reading);
    this.#hasPasswords ||= reading !== undefined;
    this.#salts.add(reading?.salt ?? undefined);
    this.#hashes.add(stored);
  }

  *entries(): Generator<Entry> {
    const saltRepeats = this.#salts.finish();
    const hashRepeats = this.#hashes.finish();
    // Encrypted rows with no password beside them may be how this table keeps its logins.
    const encrypted = this.#hasPasswords ? 'encrypted' : this.kinds.at(this.kinds.numberOf(readStored('')));
    for (let index = 0; index < this.#size; index++) {
      const number = this.#kindNumbers[index] as number;
      const kind = number < 0 ? (UNGRADED[-1 - number] as Entry['kind']) : this.kinds.at(number);
      yield {
        row: index + 1,
        line: this.#lines[index] as number,
        kind: kind === 'encrypted' ? encrypted : kind,
        saltRepeats: saltRepeats[index] === 1,
        hashRepeats: hashRepeats[index] === 1,
      };
    }
  }
}
