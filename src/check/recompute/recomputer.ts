import type { Answer } from '../../hashes/answer.js';
import { unsupportedValue } from '../../hashes/derive.js';
import { fastDigestTest } from '../../hashes/fast-digest.js';
import { springPbkdf2WithoutId } from '../../hashes/formats/spring.js';
import type { Hasher } from '../../hashes/gate.js';
import { brokenLimit } from '../../hashes/limits.js';
import { UNKNOWN } from '../../hashes/parse.js';
import { exposureOf } from '../../hashes/plaintext.js';
import {
  inputOf,
  isBeginningOf,
  isComputable,
  jobOf,
  matches,
  uncutBytesOf,
} from '../../hashes/recompute.js';
import type { Reading, SlowHash, StoredHash } from '../../hashes/stored-hash.js';
import { type Change, type Suspect, type Variant, variantsOf } from './changes/change.js';
import { DiagnosisBudget } from './diagnosis-budget.js';

export interface Case {
  password: Buffer;
  answer: Answer;
  /** What to try if the hash does not match, likeliest first. */
  suspects: Suspect[];
}

/** What an answer turned out to be. Only `recomputed` can be part of a pass. */
export type Recomputation =
  | { proof: 'recomputed'; hash: SlowHash; reading: Reading; variant: Variant }
  | { proof: 'mismatch'; hash: SlowHash }
  | { proof: 'over-limit'; hash: SlowHash }
  | { proof: 'unsupported'; hash: SlowHash; value: string }
  /** `variant` is the password that was found in it, or that gave its fast digest. */
  | { proof: 'not-slow'; hash: Exclude<StoredHash, SlowHash>; variant?: Variant };

/** A slow hash that has not matched yet. */
interface Puzzle extends Case {
  hash: SlowHash;
  /** What to report if nothing matches. */
  result: Recomputation;
  tried: Set<string>;
}

type Look = Puzzle | { result: Recomputation };

interface Attempt {
  reading: Reading;
  variant: Variant;
}

/** Fast hashes run on the main thread, outside the gate, so only the likeliest changes are tried. */
const FAST_SUSPECTS = 13;

function fastDigestOf({ answer, password }: Case, suspects: Suspect[]): Recomputation | undefined {
  const algorithmFor = fastDigestTest(answer);
  const { hash } = answer;
  const scheme = hash.kind === 'fast' && !hash.bare ? hash.scheme : { name: 'recomputed from the password' };
  for (const changes of [[], ...suspects.slice(0, FAST_SUSPECTS)]) {
    const [variant] = variantsOf(password, changes);
    const algorithm = variant && algorithmFor(variant.password);
    if (algorithm)
      return { proof: 'not-slow', hash: { kind: 'fast', scheme, algorithm, bare: false }, variant };
  }
  return undefined;
}

/**
 * Finds out what each answer of one check is a hash of. It remembers what it has learnt about the site,
 * so a fault is paid for once, and a sound site costs one hash an answer.
 */
export class Recomputer {
  readonly #hasher: Hasher;
  readonly #signal: AbortSignal | undefined;
  readonly #budget: DiagnosisBudget;
  readonly #knownChanges = new Set<Change>();
  /** For a format with several readings, the index of the one that last matched. */
  readonly #knownReadings = new Map<string, number>();
  #givenUp = false;

  constructor(hasher: Hasher, signal?: AbortSignal) {
    this.#hasher = hasher;
    this.#signal = signal;
    this.#budget = new DiagnosisBudget(hasher);
  }

  async recompute(one: Case): Promise<Recomputation> {
    const look = await this.#firstLook(one);
    await this.#diagnose([look]);
    return look.result;
  }

  /** The cases share the diagnosis turn by turn, so each gets its likely causes tried. */
  async recomputeTogether<Given extends Case>(
    cases: Given[],
  ): Promise<(Given & { recomputation: Recomputation })[]> {
    const looks: [Given, Look][] = [];
    for (const one of cases) looks.push([one, await this.#firstLook(one)]);
    await this.#diagnose(looks.map(([, look]) => look));
    return looks.map(([one, { result }]) => ({ ...one, recomputation: result }));
  }

  async #diagnose(looks: Look[]): Promise<void> {
    const puzzles = looks.filter((look) => 'tried' in look);
    let open = this.#givenUp ? [] : puzzles;
    while (open.length > 0) {
      const stillOpen: Puzzle[] = [];
      for (const puzzle of open) if (await this.#tryNext(puzzle)) stillOpen.push(puzzle);
      open = stillOpen;
    }
    // What defeated the diagnosis once, a pepper for instance, would defeat it on every later answer.
    this.#givenUp ||= puzzles.some(({ result }) => result.proof === 'mismatch');
  }

  async #firstLook(one: Case): Promise<Look> {
    this.#signal?.throwIfAborted();
    const { answer, password } = one;
    const intact: Variant = { password, changes: [] };
    const exposure = exposureOf(answer, password);
    if (exposure) {
      return {
        result: {
          proof: 'not-slow',
          hash: { kind: 'plaintext', scheme: { name: exposure } },
          variant: intact,
        },
      };
    }

    const { hash } = answer;
    if (hash.kind !== 'slow') return this.#lookAtOther(one, hash);
    const job = jobOf(hash.readings[0]);
    if (brokenLimit(job)) return { result: { proof: 'over-limit', hash } };
    const value = unsupportedValue(job);
    if (value) return { result: { proof: 'unsupported', hash, value } };

    const puzzle: Puzzle = { ...one, hash, result: { proof: 'mismatch', hash }, tried: new Set() };
    const attempt = this.#nextAttempt(puzzle);
    if (attempt && (await this.#settles(puzzle, attempt, this.#hasher))) return { result: puzzle.result };
    // A fast digest may have been labelled as a slow one, or have a slow one's shape.
    const fast = fastDigestOf(one, []);
    return fast ? { result: fast } : puzzle;
  }

  async #lookAtOther(one: Case, hash: Exclude<StoredHash, SlowHash>): Promise<Look> {
    const byShape: Recomputation = { proof: 'not-slow', hash };
    if (hash.kind !== 'fast' && hash.kind !== 'opaque') return { result: byShape };
    const fast = fastDigestOf(one, one.suspects);
    if (fast) return { result: fast };

    // A digest's length proves nothing once the password has failed to give it: it may be an HMAC.
    const result: Recomputation =
      hash.kind === 'fast' && hash.bare ? { proof: 'not-slow', hash: UNKNOWN } : byShape;
    const guess = springPbkdf2WithoutId(one.answer.text);
    if (guess?.kind !== 'slow') return { result };
    const suspects = this.#knownReadings.has(guess.scheme.name) ? one.suspects : [];
    return { ...one, suspects, hash: guess, result, tried: new Set() };
  }

  /** Spends one hash on a puzzle. Resolves to whether it is worth another. */
  async #tryNext(puzzle: Puzzle): Promise<boolean> {
    this.#signal?.throwIfAborted();
    if (await this.#wasCut(puzzle)) return false;
    const attempt = this.#nextAttempt(puzzle);
    if (!attempt || !this.#budget.allows(jobOf(attempt.reading))) return false;
    return !(await this.#settles(puzzle, attempt, this.#budget));
  }

  async #wasCut(puzzle: Puzzle): Promise<boolean> {
    const { hash, password, tried } = puzzle;
    const [reading] = hash.readings;
    const uncutBytes = uncutBytesOf(hash);
    if (uncutBytes === undefined || tried.has('cut')) return false;
    tried.add('cut');
    const job = jobOf(reading, uncutBytes);
    if (!isComputable(job) || !this.#budget.allows(job)) return false;
    if (!(await isBeginningOf(reading, password, uncutBytes, this.#budget))) return false;
    const { kdf } = reading;
    puzzle.result = {
      proof: 'not-slow',
      hash: { kind: 'cut', scheme: hash.scheme, algorithm: kdf.algorithm, kdf },
    };
    return true;
  }

  async #settles(
    puzzle: Puzzle,
    { reading, variant }: Attempt,
    hasher: Pick<Hasher, 'derive'>,
  ): Promise<boolean> {
    if (!(await matches(reading, variant.password, hasher))) return false;
    const { hash } = puzzle;
    puzzle.result = { proof: 'recomputed', hash, reading, variant };
    this.#knownReadings.set(hash.scheme.name, hash.readings.indexOf(reading));
    for (const change of variant.changes) this.#knownChanges.add(change);
    return true;
  }

  /** Starts from the top every time, since what another answer has taught may reorder the list. */
  #nextAttempt(puzzle: Puzzle): Attempt | undefined {
    for (const attempt of this.#attempts(puzzle)) {
      const { reading, variant } = attempt;
      const key = `${puzzle.hash.readings.indexOf(reading)} ${inputOf(reading, variant.password).toString('hex')}`;
      if (puzzle.tried.has(key)) continue;
      puzzle.tried.add(key);
      return attempt;
    }
    return undefined;
  }

  *#attempts({ hash, password, suspects }: Puzzle): Generator<Attempt> {
    const usable = hash.readings.filter((reading) => reading.canonical && isComputable(jobOf(reading)));
    const known = usable.filter(
      (reading) => reading === hash.readings[this.#knownReadings.get(hash.scheme.name) ?? -1],
    );
    for (const reading of [...known, ...usable]) yield { reading, variant: { password, changes: [] } };

    for (const suspect of [[], ...suspects]) {
      for (const variant of variantsOf(password, [...this.#knownChanges, ...suspect])) {
        for (const reading of known.length > 0 ? known : usable) yield { reading, variant };
      }
    }
  }
}
