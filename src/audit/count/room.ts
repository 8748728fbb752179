/** The ledger's arrays all grow at about the same row, and are then sorted in a copy. */
const BYTES_NEEDED_PER_BYTE = 4;

/** The array itself if it reaches `index`, else a copy of twice the length. */
export function withRoomAt(index: number, array: Int32Array<ArrayBuffer>): Int32Array<ArrayBuffer> {
  if (index < array.length) return array;
  // A container that passes its limit is killed with no word, so the audit stops before that.
  const needed = process.memoryUsage.rss() + array.byteLength * BYTES_NEEDED_PER_BYTE;
  if (needed > (process.constrainedMemory() || Number.POSITIVE_INFINITY)) {
    throw new RangeError('Array buffer allocation failed');
  }
  const grown = new Int32Array(array.length * 2);
  grown.set(array);
  return grown;
}
