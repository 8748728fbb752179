/** The array itself if it reaches `index`, else a copy of twice the length. */
export function withRoomAt(index: number, array: Int32Array<ArrayBuffer>): Int32Array<ArrayBuffer> {
  if (index < array.length) return array;
  const grown = new Int32Array(array.length * 2);
  grown.set(array);
  return grown;
}
