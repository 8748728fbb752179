import type { StoredReading } from '../../check/read-stored.js';
import type { Grade, Report } from '../../check/report.js';

/** What rows have in common when a census counts them together. */
export interface Kind extends Pick<Report, 'algorithm' | 'parameters'> {
  format: string;
  grade: Grade | null;
  problems: string[];
}

/** Some sites draw each row's iterations at random. Past this many kinds in a format, costs are merged. */
const KINDS_WITH_COST = 50;

/** Numbers each kind of row, so that a row can be remembered as one number. */
export class Kinds {
  readonly #kinds: Kind[] = [];
  /** Short lists to search: a key built for every row would cost several times as much. */
  readonly #numbersByFormat = new Map<string, number[]>();

  numberOf(reading: StoredReading): number {
    const { format, algorithm, grade, findings, cut } = reading;
    const numbers = this.#numbersByFormat.get(format) ?? [];
    const problems = cut ? ['cut'] : findings.map(({ code }) => code);
    const kind = { format, algorithm, parameters: reading.parameters, grade, problems };
    const known = numbers.find((number) => isSame(this.at(number), kind));
    if (known !== undefined) return known;
    if (numbers.length >= KINDS_WITH_COST && Object.keys(kind.parameters).length > 0) {
      return this.numberOf({ ...reading, parameters: {} });
    }
    this.#numbersByFormat.set(format, [...numbers, this.#kinds.length]);
    return this.#kinds.push(kind) - 1;
  }

  at(number: number): Kind {
    return this.#kinds[number] as Kind;
  }
}

function isSame(one: Kind, other: Kind): boolean {
  if (one.algorithm !== other.algorithm || one.grade !== other.grade) return false;
  for (const name in one.parameters) if (one.parameters[name] !== other.parameters[name]) return false;
  for (const name in other.parameters) if (!(name in one.parameters)) return false;
  return (
    one.problems.length === other.problems.length &&
    one.problems.every((code, index) => code === other.problems[index])
  );
}
