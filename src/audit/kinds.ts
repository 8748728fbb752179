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
    const problems = cut ? ['cut'] : findings.map(({ code }) => code);
    const key = `${format} ${algorithm} ${grade} ${problems}`;
    const keyWithCost = `${key} ${Object.values(parameters)}`;
    const known = this.#numbers.get(keyWithCost);
    if (known !== undefined) return known;
    return this.#kinds.length < KINDS_WITH_COST
      ? this.#add(keyWithCost, { format, algorithm, parameters, grade, problems })
      : (this.#numbers.get(key) ?? this.#add(key, { format, algorithm, parameters: {}, grade, problems }));
  }

  at(number: number): Kind {
    return this.#kinds[number] as Kind;
  }

  #add(key: string, kind: Kind): number {
    this.#numbers.set(key, this.#kinds.length);
    return this.#kinds.push(kind) - 1;
  }
}
