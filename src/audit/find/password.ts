import type { StoredReading } from '../../check/read-stored.js';
import { GRADES } from '../../check/report.js';
import { isEmpty, isFlagOrDate, likenessToHash, storedIn } from '../cell.js';
import {
  areAlternatives,
  isBystanderName,
  isDoubtfulName,
  isHashName,
  isPasswordName,
  type Label,
  leafOf,
  mayBePasswordName,
} from '../names.js';
import type { Row } from '../read/export.js';
import { type Column, type ColumnId, severalColumns } from './column.js';
import { findParts, NO_COST, type PartCells, readSpread } from './spread.js';

export type Password = { stored: string; reading: StoredReading } | 'empty' | 'broken';

/** A cell that is read as the password if it is filled and `accepts` its text. */
interface Place {
  index: number;
  accepts: (cell: string) => boolean;
  parts?: PartCells;
}

/** Where to look in rows of one shape. */
interface Plan {
  own: Place[];
  /** Read only when the row's own places are empty. */
  others: Place[];
  /** Fields inside or around the password's, which show a row of another shape, and not one without a password. */
  around: number[];
  /** Named like a password, and not there when the column was chosen. */
  rivals: number[];
}

const OTHER_COLUMNS_NAMED = 6;

/** The labels of crypt and of LDAP, before a scheme that has no reader here. */
const UNKNOWN_SCHEME = /^(\$[\w-]+\$|\{[\w-]+\})\S{16}/;

/** Reads each row's password, once the column has been chosen. */
export class PasswordReader {
  /** Whether any row had the column. */
  found = false;
  /** How many rows were read from each other column. */
  readonly otherColumns = new Map<Label, number>();
  /** Set once a row has had a salt and no cost. */
  saltColumn: Label | null = null;
  readonly #plans = new WeakMap<readonly string[], Plan>();
  readonly #weighed: Set<string>;

  /** `chosenBy` says who chose `column` among `columns`. The owner's choice has no rivals. */
  constructor(
    private readonly column: ColumnId,
    private readonly columns: Column[],
    private readonly chosenBy: 'owner' | 'audit',
  ) {
    this.#weighed = new Set(columns.map(({ name }) => name));
  }

  /** Null for the only column of a file without names. */
  get label(): Label | null {
    return this.column.name || (this.columns.length > 1 ? this.column.number : null);
  }

  read({ columns, cells }: Row): Password {
    const plan = this.#plans.get(columns) ?? this.#planFor(columns);
    if (!cells) return 'broken';
    for (const index of plan.rivals) {
      if (!isValue(cells[index] as string)) continue;
      throw severalColumns([
        this.column,
        { name: columns[index] as string, number: this.columns.length + 1 },
      ]);
    }
    const own = this.#worstOf(plan.own, columns, cells);
    if (own) return own;
    if (plan.around.some((index) => cells[index] !== '')) return 'broken';

    const other = this.#worstOf(plan.others, columns, cells);
    if (!other) return 'empty';
    const label = columns[other.index] || other.index + 1;
    const rows = this.otherColumns.get(label) ?? 0;
    if (rows > 0 || this.otherColumns.size < OTHER_COLUMNS_NAMED) this.otherColumns.set(label, rows + 1);
    return other;
  }

  #worstOf(places: Place[], columns: readonly string[], cells: string[]) {
    let worst: { index: number; stored: string; reading: StoredReading } | undefined;
    for (const place of places) {
      const { index } = place;
      const stored = storedIn(cells[index] as string);
      if (stored === undefined || !place.accepts(stored)) continue;
      place.parts ??= this.#partsOf(columns, index);
      const reading = readSpread(stored, cells, place.parts);
      if (isOtherCredential(cells[place.parts.credentialData ?? -1])) continue;
      const { salt = 0 } = place.parts;
      if (reading.findings[0]?.code === NO_COST) this.saltColumn ??= columns[salt] || salt + 1;
      if (!worst || weakness(reading) > weakness(worst.reading)) worst = { index, stored, reading };
    }
    return worst;
  }

  #partsOf(columns: readonly string[], index: number): PartCells {
    if (columns[index + 1] !== '') return findParts(columns, columns[index] as string);
    // With no names to go by, as in Firebase's CSV, a salt is the random text that follows the digest.
    return holdsSalts(this.columns[index + 1]) ? { salt: index + 1 } : {};
  }

  #planFor(columns: readonly string[]): Plan {
    const { name: path, number } = this.column;
    const exact = columns[number - 1] === path ? number - 1 : path === '' ? -1 : columns.indexOf(path);
    const plan: Plan = { own: [], others: [], around: [], rivals: [] };
    for (const [index, name] of columns.entries()) {
      if (index === exact || areAlternatives(path, name)) {
        plan.own.push({ index, accepts: () => true });
        continue;
      }
      if (exact < 0 && isAround(name, path)) plan.around.push(index);
      if (this.chosenBy === 'audit' && !this.#weighed.has(name) && mayBePasswordName(name)) {
        plan.rivals.push(index);
      }
      const accepts = standInTest(name);
      if (accepts) plan.others.push({ index, accepts });
    }
    this.found ||= exact >= 0;
    this.#plans.set(columns, plan);
    return plan;
  }
}

/** What a field of this name must hold to count as the password of a row that has none in its own column. */
function standInTest(name: string): Place['accepts'] | undefined {
  if (mayBePasswordName(name) || isDoubtfulName(name)) return isValue;
  if (isBystanderName(name)) return undefined;
  if (isPasswordName(leafOf(name)) || isHashName(name)) return isValue;
  // Many a name of 13 letters has the shape of a DES hash, but few have its mix of cases.
  const isWord = (cell: string): boolean => cell.length === 13 && !/^(?=.*[a-z])([^A-Z]*[A-Z]){3}/.test(cell);
  return (cell) => UNKNOWN_SCHEME.test(cell) || (likenessToHash(cell) !== 'none' && !isWord(cell));
}

function isValue(cell: string): boolean {
  return !isEmpty(cell) && !isFlagOrDate(cell);
}

function isAround(name: string, path: string): boolean {
  return name === '' || path === '' || name.startsWith(`${path}.`) || path.startsWith(`${name}.`);
}

/** Keycloak keeps one-time codes and passkeys in the same table as passwords. */
function isOtherCredential(credentialData: string | undefined): boolean {
  return /"(subType|credentialPublicKey|totalCodes)"/.test(credentialData ?? '');
}

function holdsSalts(column: Column | undefined): boolean {
  const cells = [...(column?.sample.values() ?? [])];
  const isRandom = (cell: string): boolean => /^[\w+/-]{8,}={0,2}$/.test(cell) && !/^[\d-]+$/.test(cell);
  const isMixed = (cell: string): boolean => /=|\d[a-z]/i.test(cell);
  return cells.every(isRandom) && cells.filter(isMixed).length > cells.length / 2;
}

/** A row with no grade can never pass, so only an F is worse. */
function weakness({ grade }: StoredReading): number {
  return grade === null ? GRADES.length - 1.5 : GRADES.indexOf(grade);
}
