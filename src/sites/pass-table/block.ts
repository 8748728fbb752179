import { unicodeOf } from '../host-name.js';

/** A pass as numbers. `kind` stands for its grade, algorithm and mark. */
export type Row = [checkedAt: number, expiresAt: number, kind: number];

/** Six bytes hold a time in milliseconds, and two a kind. */
const ROW_BYTES = 14;
const NEWLINE = 10;

/** An international host is followed by its Unicode spelling, so that a search finds it by either. */
export function linesOf(host: string): string {
  const unicode = unicodeOf(host);
  return unicode ? `${host}\n${unicode}\n` : `${host}\n`;
}

/** A sorted run of hosts with a row for each, held as bytes. Hosts are ASCII. Its rows can change; its hosts cannot. */
export class Block {
  readonly size: number;
  /** The lines of each host in turn, as UTF-8. */
  readonly lines: Buffer;
  /** Where each host starts, and where the last one ends. */
  readonly #starts: Uint32Array;
  readonly #rows: Buffer;

  constructor(entries: [host: string, row: Row][]) {
    const texts = entries.map(([host]) => linesOf(host));
    const text = texts.join('');
    this.size = entries.length;
    this.lines = Buffer.alloc(Buffer.byteLength(text), text);
    this.#starts = new Uint32Array(this.size + 1);
    this.#rows = Buffer.alloc(this.size * ROW_BYTES);
    entries.forEach(([, row], index) => {
      this.#starts[index + 1] = this.#startOf(index) + Buffer.byteLength(texts[index] as string);
      this.setRow(index, row);
    });
  }

  hostAt(index: number): string {
    const start = this.#startOf(index);
    return this.lines.toString('latin1', start, this.lines.indexOf(NEWLINE, start));
  }

  rowAt(index: number): Row {
    const at = index * ROW_BYTES;
    return [this.#rows.readIntLE(at, 6), this.#rows.readIntLE(at + 6, 6), this.#rows.readUInt16LE(at + 12)];
  }

  setRow(index: number, [checkedAt, expiresAt, kind]: Row): void {
    const at = index * ROW_BYTES;
    this.#rows.writeIntLE(checkedAt, at, 6);
    this.#rows.writeIntLE(expiresAt, at + 6, 6);
    this.#rows.writeUInt16LE(kind, at + 12);
  }

  /** The host's index, or -1. */
  indexOf(host: string): number {
    const index = this.countUpTo(host) - 1;
    return this.hasAt(index, host) ? index : -1;
  }

  hasAt(index: number, host: string): boolean {
    return index >= 0 && index < this.size && this.#compare(index, host) === 0;
  }

  /** How many of the hosts sort before this one, or are it. */
  countUpTo(host: string): number {
    return countWhile(this.size, (index) => this.#compare(index, host) <= 0);
  }

  /** The hosts from an index on that hold the text, which has no newline. */
  *containing(text: Buffer, from: number): Iterable<string> {
    for (let at = this.lines.indexOf(text, this.#startOf(from)); at >= 0; ) {
      const next = countWhile(this.size, (index) => this.#startOf(index) <= at);
      yield this.hostAt(next - 1);
      at = this.lines.indexOf(text, this.#startOf(next));
    }
  }

  #startOf(index: number): number {
    return this.#starts[index] as number;
  }

  /** Compares without making a string, since every badge comes through here. */
  #compare(index: number, host: string): number {
    const start = this.#startOf(index);
    for (let at = 0; at < host.length; at++) {
      const byte = this.lines[start + at] as number;
      if (byte === NEWLINE) return -1;
      if (byte !== host.charCodeAt(at)) return byte - host.charCodeAt(at);
    }
    return this.lines[start + host.length] === NEWLINE ? 0 : 1;
  }
}

/** A binary search: how many of the first `length` indexes pass a test that, once failed, stays failed. */
export function countWhile(length: number, passes: (index: number) => boolean): number {
  let [low, high] = [0, length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (passes(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}
