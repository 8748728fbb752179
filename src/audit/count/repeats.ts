import { withRoomAt } from './room.js';

const ABSENT = 0n;

/**
 * Finds the rows that share a value. It keeps a 64-bit fingerprint of each where a Set would keep the
 * value: 8 MB for a million rows, two of which collide by chance about once in ten million such audits.
 */
export class Repeats {
  /** The two halves of each fingerprint. */
  #halves = new Int32Array(32);
  #size = 0;

  /**
   * Call it once for every row, in order.
   *
   * The mixing is a hash table's, with no cryptographic strength, as SHA-256 would take a fifth of the
   * whole audit. A collision could only report a repeat that is not there, never hide one.
   */
  add(value: string | Buffer | undefined): void {
    const at = 2 * this.#size++;
    this.#halves = withRoomAt(at, this.#halves);
    if (value === undefined) return;
    let low = 1;
    let high = 2;
    for (let index = 0; index < value.length; index++) {
      const unit = typeof value === 'string' ? value.charCodeAt(index) : (value[index] as number);
      low = Math.imul(low ^ unit, 0x85ebca6b);
      low ^= low >>> 15;
      high = Math.imul(high ^ unit, 0xc2b2ae35);
      high ^= high >>> 13;
    }
    // One bit is always set, so that no value is taken for an absent one.
    this.#halves[at] = low | 1;
    this.#halves[at + 1] = high;
  }

  /** For each row, 1 if another row has its value. */
  finish(): Uint8Array {
    const inRowOrder = new BigUint64Array(this.#halves.buffer, 0, this.#size);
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
