type Growable = Int32Array<ArrayBuffer> | BigUint64Array<ArrayBuffer>;

/** The array itself if it reaches `index`, else a copy of twice the length. */
export function withRoomAt<T extends Growable>(index: number, array: T): T {
  if (index < array.length) return array;
  const grown = new (array.constructor as new (length: number) => T)(array.length * 2);
  new Uint8Array(grown.buffer).set(new Uint8Array(array.buffer));
  return grown;
}
