import type { StoredReading } from '../check/read-stored.js';
import type { Grade, Report } from '../check/report.js';

/** What rows have in common when a census counts them together. */
export interface Kind extends Pick<Report, 'algorithm' | 'parameters'> {
  format: string;
  grade: Grade | null;
  problems: string[];
}

/** Some sites draw each row's iterations at random. Past this many kinds, costs are not told apart. */
const KINDS_WITH_COST = 500;

/** Numbers each kind of row, so that a row can be remembered as one number. */
export class Kinds {
  readonly #kinds: Kind[] = [];
  readonly #numbers = new Map<string, number>();

  numberOf({ format, algorithm, parameters, grade, findings, cut }: StoredReading): number {
    // This runs for every row, and adding to a string is several times faster than joining arrays.
    let key = `${format} ${algorithm} ${grade} ${cut}`;
    for (const { code } of findings) key += ` ${code}`;
    let keyWithCost = key;
    for (const name in parameters) keyWithCost += ` ${parameters[name]}`;
    const known = this.#numbers.get(keyWithCost);
    if (known !== undefined) return known;

    const kind = {
      format,
      algorithm,
      parameters,
      grade,
      problems: cut ? ['cut'] : findings.map(({ code }) => code),
    };
    if (this.#kinds.length < KINDS_WITH_COST) return this.#add(keyWithCost, kind);
    return this.#numbers.get(key) ?? this.#add(key, { ...kind, parameters: {} });
  }

  at(number: number): Kind {
    return this.#kinds[number] as Kind;
  }

  #add(key: string, kind: Kind): number {
    this.#numbers.set(key, this.#kinds.length);
    return this.#kinds.push(kind) - 1;
  }
}
