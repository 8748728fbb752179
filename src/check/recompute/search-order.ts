import { inputOf, isComputable, jobOf, type Recipe } from '../../hashes/recompute.js';
import type { Reading, SlowHash } from '../../hashes/stored-hash.js';
import { type Change, type Suspect, type Variant, variantsOf } from './changes/change.js';
import type { Construction } from './constructions/construction.js';
import { pepperedWith } from './constructions/peppers.js';
import { PLAIN } from './constructions/plain.js';
import { PRE_HASHES } from './constructions/pre-hashes.js';

/** One account of how a site got from the password to its hash. */
export interface Explanation {
  reading: Reading;
  construction: Construction;
  variant: Variant;
}

export interface Attempt extends Explanation {
  recipe: Recipe;
}

/** A slow hash, and the password from which it is to be explained. */
export interface Search {
  hash: SlowHash;
  password: Buffer;
  pepper?: Buffer | undefined;
  /** Changes to try if the hash does not match, likeliest first. */
  suspects: Suspect[];
  /** The string may be no slow hash at all, so it is worth no search until one of its kind has matched. */
  guessed?: boolean;
}

function* inTurns<T>(first: Iterator<T>, second: Iterator<T>): Generator<T> {
  for (let open = [first, second]; open.length > 0; ) {
    const steps = open.map((source) => source.next());
    for (const step of steps) if (!step.done) yield step.value;
    open = open.filter((_, index) => !steps[index]?.done);
  }
}

/**
 * Decides what to try next on a hash. It learns from every match, so within one check a construction or a
 * fault is searched for once, and each later answer costs one hash.
 */
export class SearchOrder {
  readonly #changes = new Set<Change>();
  /** By pepper length, the construction that matched first. */
  readonly #constructions = new Map<number | undefined, Construction>();
  /** For a format with several readings, the index of the one that last matched. */
  readonly #readings = new Map<string, number>();

  learn({ hash, pepper }: Search, { reading, construction, variant }: Explanation): void {
    this.#readings.set(hash.scheme.name, hash.readings.indexOf(reading));
    if (!this.#constructions.has(pepper?.length)) this.#constructions.set(pepper?.length, construction);
    for (const change of variant.changes) this.#changes.add(change);
  }

  /**
   * The likeliest attempt that would compute something new, which it adds to `tried`. It starts from the top
   * every time, since what another answer has taught may reorder the list.
   */
  next(search: Search, tried: Set<string>): Attempt | undefined {
    for (const explanation of this.#explanations(search)) {
      const { reading, construction, variant } = explanation;
      for (const recipe of construction.recipesFor(reading)) {
        const input = inputOf(recipe, variant.password).toString('hex');
        const key = [
          search.hash.readings.indexOf(reading),
          recipe.salt.length,
          recipe.secret?.length,
          input,
        ].join();
        if (tried.has(key) || !isComputable(jobOf(recipe))) continue;
        tried.add(key);
        return { ...explanation, recipe };
      }
    }
    return undefined;
  }

  *#explanations({ hash, password, pepper, suspects, guessed }: Search): Generator<Explanation> {
    const readings = hash.readings.filter(({ canonical }) => canonical);
    const known = readings.filter((one) => one === hash.readings[this.#readings.get(hash.scheme.name) ?? -1]);
    const likely = known.length > 0 ? known : readings;
    const learnt = [...this.#changes];

    function* each(
      among: Reading[],
      constructions: Construction[],
      changes: Suspect[],
    ): Generator<Explanation> {
      for (const construction of constructions) {
        for (const suspect of changes) {
          for (const variant of variantsOf(password, suspect)) {
            for (const reading of among) yield { reading, construction, variant };
          }
        }
      }
    }

    const others = pepper ? pepperedWith(pepper) : PRE_HASHES;
    const found = this.#constructions.get(pepper?.length);
    const usual = found ? [found] : pepper ? others.slice(0, 1) : [PLAIN];
    yield* each(likely, usual, [learnt]);
    yield* each(readings, [...usual, PLAIN], [[]]);
    if (guessed && known.length === 0 && !pepper) return;

    const changed = each(
      likely,
      usual,
      suspects.map((suspect) => [...learnt, ...suspect]),
    );
    const built = each(likely, others, [learnt]);
    // A costly hash allows few tries. Unless one list is the likelier, each gets its likeliest tried.
    if (found) for (const list of [changed, built]) yield* list;
    else if (pepper) for (const list of [built, changed]) yield* list;
    else yield* inTurns(changed, built);
  }
}
