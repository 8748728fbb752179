import type { Password } from '../find/password.js';
import { type Kind, Kinds } from './kinds.js';
import { Repeats } from './repeats.js';
import { withRoomAt } from './room.js';

export interface Entry {
  /** Among the rows, from 1. */
  row: number;
  line: number;
  kind: Kind | 'empty' | 'broken';
  saltRepeats: boolean;
  hashRepeats: boolean;
}

const EMPTY = -1;
const BROKEN = -2;
const NOTHING = { stored: undefined, reading: undefined };

/**
 * Remembers each row in 24 bytes, none of them its value. A row cannot be counted as it goes by, because
 * the last row may turn out to share its salt.
 */
export class Ledger {
  readonly #kinds = new Kinds();
  readonly #salts = new Repeats();
  readonly #hashes = new Repeats();
  #kindNumbers = new Int32Array(16);
  #lines = new Int32Array(16);
  #size = 0;

  get size(): number {
    return this.#size;
  }

  add(line: number, password: Password): void {
    const { stored, reading } = typeof password === 'string' ? NOTHING : password;
    const index = this.#size++;
    this.#lines = withRoomAt(index, this.#lines);
    this.#kindNumbers = withRoomAt(index, this.#kindNumbers);
    this.#lines[index] = line;
    this.#kindNumbers[index] = reading
      ? this.#kinds.numberOf(reading)
      : password === 'broken'
        ? BROKEN
        : EMPTY;
    this.#salts.add(reading?.salt ?? undefined);
    this.#hashes.add(stored);
  }

  *entries(): Generator<Entry> {
    const saltRepeats = this.#salts.finish();
    const hashRepeats = this.#hashes.finish();
    for (let index = 0; index < this.#size; index++) {
      const number = this.#kindNumbers[index] as number;
      yield {
        row: index + 1,
        line: this.#lines[index] as number,
        kind: number === EMPTY ? 'empty' : number === BROKEN ? 'broken' : this.#kinds.at(number),
        saltRepeats: saltRepeats[index] === 1,
        hashRepeats: hashRepeats[index] === 1,
      };
    }
  }
}
