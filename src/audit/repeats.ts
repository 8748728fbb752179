import { hash } from 'node:crypto';
import { withRoomAt } from './room.js';

const ABSENT = 0n;

/**
 * Finds the rows that share a value. It keeps a 64-bit fingerprint of each where a Set would keep the
 * value: 8 MB for a million rows, two of which collide by chance in one such audit in 30 million.
 */
export class Repeats {
  readonly #scratch = Buffer.alloc(8);
  #fingerprints = new BigUint64Array(1024);
  #size = 0;

  /** Call it once for every row, in order. */
  add(value: string | Buffer | undefined): void {
    const index = this.#size++;
    this.#fingerprints = withRoomAt(index, this.#fingerprints);
    if (value === undefined) return;
    // Asking for a Buffer would allocate one for every row, which costs more than the hash.
    this.#scratch.write(hash('sha256', value, 'binary'), 'binary');
    this.#fingerprints[index] = this.#scratch.readBigUInt64LE();
  }

  /** For each row, 1 if another row has its value. */
  finish(): Uint8Array {
    const inRowOrder = this.#fingerprints.subarray(0, this.#size);
    const repeated = keepRepeated(inRowOrder.toSorted());
    const repeats = new Uint8Array(this.#size);
    for (let index = 0; index < this.#size; index++) {
      if (includes(repeated, inRowOrder[index] as bigint)) repeats[index] = 1;
    }
    return repeats;
  }
}

/** In place: `filter` would box every value that it keeps. */
function keepRepeated(sorted: BigUint64Array): BigUint64Array {
  let kept = 0;
  for (let index = 1; index < sorted.length; index++) {
    const value = sorted[index] as bigint;
    if (value !== ABSENT && value === sorted[index - 1]) sorted[kept++] = value;
  }
  return sorted.subarray(0, kept);
}

function includes(sorted: BigUint64Array, value: bigint): boolean {
  let low = 0;
  for (let high = sorted.length; low < high; ) {
    const middle = (low + high) >>> 1;
    if ((sorted[middle] as bigint) < value) low = middle + 1;
    else high = middle;
  }
  return sorted[low] === value;
}
