import type { Answer } from '../../hashes/answer.js';
import { unsupportedValue } from '../../hashes/derive.js';
import { fastDigestTest } from '../../hashes/fast-digest.js';
import { symfonyDigest } from '../../hashes/formats/symfony.js';
import type { Hasher } from '../../hashes/gate.js';
import { guessOf } from '../../hashes/guess.js';
import { brokenLimit } from '../../hashes/limits.js';
import { UNKNOWN } from '../../hashes/parse.js';
import { exposureOf } from '../../hashes/plaintext.js';
import { isBeginningOf, isComputable, jobOf, matches, uncutBytesOf } from '../../hashes/recompute.js';
import type { SlowHash, StoredHash } from '../../hashes/stored-hash.js';
import { type Suspect, type Variant, variantsOf } from './changes/change.js';
import { DiagnosisBudget } from './diagnosis-budget.js';
import { type Attempt, type Explanation, type Search, SearchOrder } from './search-order.js';

/** A site's word that this is what it stores for this password. */
export interface Claim extends Omit<Search, 'hash'> {
  answer: Answer;
}

/** What an answer turned out to be. Only `recomputed` can be part of a pass. */
export type Recomputation =
  | ({ proof: 'recomputed'; hash: SlowHash } & Explanation)
  | { proof: 'mismatch'; hash: SlowHash }
  | { proof: 'over-limit'; hash: SlowHash }
  | { proof: 'unsupported'; hash: SlowHash; value: string }
  /** `variant` is the password that was found in it, or that gave its fast digest. */
  | { proof: 'not-slow'; hash: Exclude<StoredHash, SlowHash>; variant?: Variant };

/** A slow hash that has not matched yet. */
interface Unmatched extends Search {
  /** What to report if nothing matches. */
  result: Recomputation;
  tried: Set<string>;
}

/** What is known of an answer so far. A diagnosis may change its `result`. */
export type Progress = Unmatched | { result: Recomputation };

/** Fast hashes run on the main thread, outside the gate, so only the likeliest changes are tried. */
const FAST_SUSPECTS = 13;

function fastDigestOf({ answer, password, pepper }: Claim, suspects: Suspect[]): Recomputation | undefined {
  // In a fast hash, a pepper sits where a salt would.
  const salt = answer.salt || pepper?.toString() || undefined;
  const algorithmFor = fastDigestTest({ ...answer, salt });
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

/** Finds out what each answer of one check is a hash of, within one budget. Call one method at a time. */
export class Recomputer {
  readonly #hasher: Hasher;
  readonly #signal: AbortSignal | undefined;
  readonly #budget: DiagnosisBudget;
  readonly #order = new SearchOrder();
  #givenUp = false;

  constructor(hasher: Hasher, signal?: AbortSignal) {
    this.#hasher = hasher;
    this.#signal = signal;
    this.#budget = new DiagnosisBudget(hasher);
  }

  async recompute(one: Claim): Promise<Recomputation> {
    const progress = await this.firstAttempt(one);
    await this.diagnose([progress]);
    return progress.result;
  }

  /** Spends one slow hash at most, on the likeliest explanation. */
  async firstAttempt(one: Claim): Promise<Progress> {
    this.#signal?.throwIfAborted();
    const { answer, password } = one;
    const exposure = exposureOf(answer, password);
    if (exposure) {
      const hash: StoredHash = { kind: 'plaintext', scheme: { name: exposure } };
      return { result: { proof: 'not-slow', hash, variant: { password, changes: [] } } };
    }

    const { hash } = answer;
    if (hash.kind !== 'slow') return this.#explainOther(one, hash);
    const job = jobOf(hash.readings[0]);
    if (brokenLimit(job)) return { result: { proof: 'over-limit', hash } };
    const value = unsupportedValue(job);
    if (value) return { result: { proof: 'unsupported', hash, value } };

    const search: Unmatched = { ...one, hash, result: { proof: 'mismatch', hash }, tried: new Set() };
    const attempt = this.#order.next(search, search.tried);
    if (attempt && (await this.#settles(search, attempt, this.#hasher))) return { result: search.result };
    // A fast digest may have been labelled as a slow one, or have a slow one's shape.
    const fast = fastDigestOf(one, []);
    return fast ? { result: fast } : search;
  }

  /** Searches for what explains the answers that have not matched. They take turns, so each gets its likely causes tried. */
  async diagnose(answers: Progress[]): Promise<void> {
    const searches = answers.filter((progress) => 'tried' in progress);
    let open = this.#givenUp ? [] : searches;
    while (open.length > 0) {
      const stillOpen: Unmatched[] = [];
      for (const search of open) if (await this.#tryNext(search)) stillOpen.push(search);
      open = stillOpen;
    }
    // What defeated the diagnosis once, a real pepper for instance, would defeat it on every later answer.
    this.#givenUp ||= searches.some(({ result }) => result.proof === 'mismatch');
  }

  #explainOther(one: Claim, hash: Exclude<StoredHash, SlowHash>): Progress {
    const byShape: Recomputation = { proof: 'not-slow', hash };
    if (hash.kind !== 'fast' && hash.kind !== 'opaque') return { result: byShape };
    const fast = fastDigestOf(one, one.suspects);
    if (fast) return { result: fast };
    const { answer, password } = one;
    const legacy = symfonyDigest(answer, password);
    if (legacy) return { result: { proof: 'not-slow', hash: legacy, variant: { password, changes: [] } } };

    // A digest's length proves nothing once the password has failed to give it: it may be an HMAC.
    const result: Recomputation =
      hash.kind === 'fast' && hash.bare ? { proof: 'not-slow', hash: UNKNOWN } : byShape;
    const guess = guessOf(one.answer);
    return guess ? { ...one, hash: guess, guessed: true, result, tried: new Set() } : { result };
  }

  /** Spends one hash on a search. Resolves to whether it is worth another. */
  async #tryNext(search: Unmatched): Promise<boolean> {
    this.#signal?.throwIfAborted();
    if (await this.#wasCut(search)) return false;
    const attempt = this.#order.next(search, search.tried);
    if (!attempt || !this.#budget.allows(jobOf(attempt.recipe))) return false;
    return !(await this.#settles(search, attempt, this.#budget));
  }

  async #wasCut(search: Unmatched): Promise<boolean> {
    const { hash, password, tried } = search;
    const [reading] = hash.readings;
    const uncutBytes = uncutBytesOf(hash);
    if (uncutBytes === undefined || tried.has('cut')) return false;
    tried.add('cut');
    const job = jobOf(reading, uncutBytes);
    if (!isComputable(job) || !this.#budget.allows(job)) return false;
    if (!(await isBeginningOf(reading, password, uncutBytes, this.#budget))) return false;
    const { kdf } = reading;
    search.result = {
      proof: 'not-slow',
      hash: { kind: 'cut', scheme: hash.scheme, algorithm: kdf.algorithm, kdf },
    };
    return true;
  }

  async #settles(
    search: Unmatched,
    { recipe, ...explanation }: Attempt,
    hasher: Pick<Hasher, 'derive'>,
  ): Promise<boolean> {
    if (!(await matches(recipe, explanation.variant.password, hasher))) return false;
    search.result = { proof: 'recomputed', hash: search.hash, ...explanation };
    this.#order.learn(search, explanation);
    return true;
  }
}
