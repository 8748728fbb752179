import { hash } from 'node:crypto';
import { withRoomAt } from './room.js';

const ABSENT = 0n;

/**
 * Finds the rows that share a value. It keeps a 64-bit fingerprint of each where a Set would keep the
 * value: 8 MB for a million rows, two of which collide by chance in one such audit in 30 million.
 */
export class Repeats {
  #fingerprints = new BigUint64Array(1024);
  #size = 0;

  /** Call it once for every row, in order. */
  add(value: string | Buffer | undefined): void {
    this.#fingerprints = withRoomAt(this.#size, this.#fingerprints);
    this.#fingerprints[this.#size++] =
      value === undefined ? ABSENT : BigInt(`0x${hash('sha256', value).slice(0, 16)}`);
  }

  /** For each row, 1 if another row has its value. */
  finish(): Uint8Array {
    const inRowOrder = this.#fingerprints.subarray(0, this.#size);
    const sorted = inRowOrder.toSorted();
    const repeats = new Uint8Array(this.#size);
    inRowOrder.forEach((fingerprint, index) => {
      if (fingerprint !== ABSENT && sorted[firstIndexOf(fingerprint, sorted) + 1] === fingerprint) {
        repeats[index] = 1;
      }
    });
    return repeats;
  }
}

function firstIndexOf(value: bigint, sorted: BigUint64Array): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((sorted[middle] as bigint) < value) low = middle + 1;
    else high = middle;
  }
  return low;
}
