import type { Pass } from '../../store/records.js';
import type { ShownPass } from '../../store/store.js';
import { Block, countWhile, type Row } from './block.js';
import { Fingerprints } from './fingerprints.js';

/** Small enough to rebuild in a millisecond, and to leave most of its fingerprint's bits unset. */
const MAX_BLOCK = 600;

const HINTS = 2 ** 19;

/** What a badge shows of a pass. */
export interface BadgePass extends Omit<Pass, 'signInPath'> {
  signInVerified: boolean;
}

type Kind = Pick<BadgePass, 'grade' | 'algorithm' | 'signInVerified'>;

export function badgePassOf({ grade, algorithm, checkedAt, expiresAt, signInPath }: Pass): BadgePass {
  return { grade, algorithm, checkedAt, expiresAt, signInVerified: signInPath !== null };
}

function hintFor(host: string): number {
  let hash = 0;
  for (let at = 0; at < host.length; at++) hash = Math.imul(hash ^ host.charCodeAt(at), 0x0100_0193);
  return (hash ^ (hash >>> 15)) & (HINTS - 1);
}

/**
 * Passes by host, in order. A million of them in a `Map` would take several times the memory, and a search
 * would have to read them all. Here they are bytes in blocks, and a search skips most blocks unread.
 */
export class PassTable {
  /** Never empty, though its only block may be. */
  readonly #blocks = [new Block([])];
  /** Between each two blocks, the least host that belongs in the second. */
  readonly #bounds: string[] = [];
  readonly #fingerprints = new Fingerprints();
  /** Each block's slot among the fingerprints. Kept apart, so that a search touches no block that it skips. */
  readonly #slots = this.#blocks.map(({ lines }) => this.#fingerprints.add(lines));
  readonly #kinds: Kind[] = [];
  /** Where a host was last found, which spares most badges two binary searches. A hint is checked before use. */
  readonly #hints = new Uint32Array(HINTS);

  get(host: string): BadgePass | undefined {
    const hint = hintFor(host);
    let place = Math.floor((this.#hints[hint] as number) / MAX_BLOCK);
    let index = (this.#hints[hint] as number) % MAX_BLOCK;
    if (!this.#blocks[place]?.hasAt(index, host)) {
      place = this.#placeOf(host);
      index = (this.#blocks[place] as Block).indexOf(host);
      if (index < 0) return undefined;
      this.#hints[hint] = place * MAX_BLOCK + index;
    }
    const [checkedAt, expiresAt, kind] = (this.#blocks[place] as Block).rowAt(index);
    const { grade, algorithm, signInVerified } = this.#kinds[kind] as Kind;
    return { grade, algorithm, checkedAt, expiresAt, signInVerified };
  }

  /** Takes the store's answer about some hosts: the passes are set, and the hosts that have none are dropped. */
  update(hosts: string[], passes: ShownPass[]): void {
    const rows = new Map<string, Row | null>(hosts.map((host) => [host, null]));
    for (const pass of passes) rows.set(pass.host, this.#rowOf(badgePassOf(pass)));

    const toRebuild = new Map<number, Map<string, Row | null>>();
    for (const [host, row] of rows) {
      const place = this.#placeOf(host);
      const block = this.#blocks[place] as Block;
      const index = block.indexOf(host);
      if (row && index >= 0) block.setRow(index, row);
      else if (row || index >= 0) toRebuild.set(place, (toRebuild.get(place) ?? new Map()).set(host, row));
    }
    // From the back, because rebuilding a block moves those after it.
    for (const [place, changes] of [...toRebuild].sort(([a], [b]) => b - a)) this.#rebuild(place, changes);
  }

  /** The hosts after one, up to and including another, or to the end. */
  hostsBetween(after: string, last: string | undefined): string[] {
    const hosts: string[] = [];
    const end = last === undefined ? undefined : this.#placeOf(last) + 1;
    for (const block of this.#blocks.slice(this.#placeOf(after), end)) {
      const count = last === undefined ? block.size : block.countUpTo(last);
      for (let index = block.countUpTo(after); index < count; index++) hosts.push(block.hostAt(index));
    }
    return hosts;
  }

  /** The first hosts after `after` that hold the text, as they are stored or in Unicode. */
  search(text: string, after: string, limit: number): string[] {
    const hosts: string[] = [];
    if (text === '' || text.includes('\n')) return hosts;
    const bytes = Buffer.from(text);
    const isWorthReading = this.#fingerprints.mayHold(bytes);
    for (let place = this.#placeOf(after); place < this.#slots.length; place++) {
      if (!isWorthReading(this.#slots[place] as number)) continue;
      const block = this.#blocks[place] as Block;
      for (const host of block.containing(bytes, block.countUpTo(after))) {
        if (hosts.push(host) === limit) return hosts;
      }
    }
    return hosts;
  }

  /** The index of the block that has this host, or would. */
  #placeOf(host: string): number {
    return countWhile(this.#bounds.length, (index) => (this.#bounds[index] as string) <= host);
  }

  #rowOf({ checkedAt, expiresAt, grade, algorithm, signInVerified }: BadgePass): Row {
    const known = this.#kinds.findIndex(
      (kind) =>
        kind.grade === grade && kind.algorithm === algorithm && kind.signInVerified === signInVerified,
    );
    return [
      checkedAt,
      expiresAt,
      known >= 0 ? known : this.#kinds.push({ grade, algorithm, signInVerified }) - 1,
    ];
  }

  #rebuild(place: number, changes: Map<string, Row | null>): void {
    const old = this.#blocks[place] as Block;
    const kept = Array.from({ length: old.size }, (_, index): [string, Row | null] => [
      old.hostAt(index),
      old.rowAt(index),
    ]);
    const entries = [...new Map([...kept, ...changes])]
      .filter((entry): entry is [string, Row] => entry[1] !== null)
      .sort(([a], [b]) => (a < b ? -1 : 1));

    const count = Math.ceil(entries.length / MAX_BLOCK) || (place === 0 ? 1 : 0);
    const edge = (part: number): number => Math.floor((part * entries.length) / count);
    const blocks = Array.from(
      { length: count },
      (_, part) => new Block(entries.slice(edge(part), edge(part + 1))),
    );

    this.#fingerprints.remove(this.#slots[place] as number);
    this.#slots.splice(place, 1, ...blocks.map(({ lines }) => this.#fingerprints.add(lines)));
    this.#blocks.splice(place, 1, ...blocks);
    if (count === 0) this.#bounds.splice(place - 1, 1);
    else this.#bounds.splice(place, 0, ...blocks.slice(1).map((block) => block.hostAt(0)));
  }
}
