import { readStored, type StoredReading } from '../../check/read-stored.js';
import { GRADES } from '../../check/report.js';
import { couldBeSecret, likenessToHash, SQL_CALL, storedIn } from '../cell.js';
import {
  areAlternatives,
  isBystanderName,
  isDoubtfulName,
  isHashName,
  isPasswordName,
  isUnexplainedInPassword,
  type Label,
  leafOf,
  mayBePasswordName,
} from '../names.js';
import type { Row, UnreadableExport } from '../read/export.js';
import { type Column, type ColumnId, severalColumns } from './column.js';
import { otherSecretTest } from './other-secret.js';
import { findParts, NO_COST, type PartCells, readSpread, ungraded } from './spread.js';

/** `stored` is undefined where the file does not show it. `encrypted` is a secret other than a password to sign in with. */
export type Password =
  { stored: string | undefined; reading: StoredReading } | 'empty' | 'broken' | 'encrypted';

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
  /** Fields that could be the password too. They stand in for an empty one, and raise doubt beside a filled one. */
  rivals: (ColumnId & { index: number })[];
  isOtherSecret: ((cells: string[]) => boolean) | undefined;
}

/** What the first rows showed of a column. Their cells are not kept, as there may be thousands of tables. */
interface Weighed extends ColumnId {
  isRival: boolean;
  holdsSalts: boolean;
}

const OTHER_COLUMNS_NAMED = 6;

const CALL = { stored: undefined, reading: ungraded(readStored(SQL_CALL), 'SQL call', 'sql-call') };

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
  /** Null for the only column of a file without names. */
  readonly label: Label | null;
  readonly #weighed: Weighed[];
  readonly #byName: Map<string, Weighed>;
  readonly #column: ColumnId;
  readonly #isOwnersChoice: boolean;

  /** `candidates` are the columns that the audit chose `column` from. The owner's choice has none, and no rivals. */
  constructor(
    private readonly table: string,
    { name, number }: ColumnId,
    columns: Column[],
    candidates: Column[] | undefined,
  ) {
    this.#column = { name, number };
    this.#isOwnersChoice = candidates === undefined;
    this.label = name || (columns.length > 1 ? number : null);
    this.#weighed = columns.map((column) => ({
      name: column.name,
      number: column.number,
      isRival: candidates?.includes(column) ?? false,
      holdsSalts: column.name === '' && holdsSalts(column),
    }));
    this.#byName = new Map(this.#weighed.map((column) => [column.name, column]));
  }

  read({ columns, cells }: Row): Password | UnreadableExport {
    const plan = this.#plans.get(columns) ?? this.#planFor(columns);
    if (!cells) return 'broken';
    const own = this.#worstOf(plan.own, columns, cells);
    if (own) {
      for (const rival of plan.rivals) {
        if (couldBeSecret(cells[rival.index] as string)) return severalColumns([this.#column, rival]);
      }
      if (own.stored === SQL_CALL) return CALL;
      return plan.isOtherSecret?.(cells) && likenessToHash(own.stored) !== 'certain' ? 'encrypted' : own;
    }
    if (plan.around.some((index) => cells[index] !== '')) return 'broken';

    const other = this.#worstOf(plan.others, columns, cells);
    if (!other) return 'empty';
    const label = columns[other.index] || other.index + 1;
    const rows = this.otherColumns.get(label) ?? 0;
    if (rows > 0 || this.otherColumns.size < OTHER_COLUMNS_NAMED) this.otherColumns.set(label, rows + 1);
    return other.stored === SQL_CALL ? CALL : other;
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
    return this.#weighed[index + 1]?.holdsSalts ? { salt: index + 1 } : {};
  }

  #planFor(columns: readonly string[]): Plan {
    const { name: path, number } = this.#column;
    const exact = columns[number - 1] === path ? number - 1 : path === '' ? -1 : columns.indexOf(path);
    const plan: Plan = {
      own: [],
      others: [],
      around: [],
      rivals: [],
      isOtherSecret: otherSecretTest(this.table, columns),
    };
    for (const [index, name] of columns.entries()) {
      if (index === exact || areAlternatives(path, name)) {
        plan.own.push({ index, accepts: () => true });
        continue;
      }
      const weighed = this.#weighed[index]?.name === name ? this.#weighed[index] : this.#byName.get(name);
      const isRival = weighed?.isRival ?? (!this.#isOwnersChoice && mayBePasswordName(name));
      if (isRival) plan.rivals.push({ index, name, number: weighed?.number ?? this.#weighed.length + 1 });
      else if (exact < 0 && isAround(name, path)) plan.around.push(index);
      const accepts = isRival ? couldBeSecret : standInTest(name);
      if (accepts) plan.others.push({ index, accepts });
    }
    this.found ||= exact >= 0;
    this.#plans.set(columns, plan);
    return plan;
  }
}

/** What a field of this name must hold to count as the password of a row that has none in its own column. */
function standInTest(name: string): Place['accepts'] | undefined {
  if (mayBePasswordName(name) || isDoubtfulName(name) || isUnexplainedInPassword(name)) return couldBeSecret;
  if (isBystanderName(name)) return undefined;
  if (isPasswordName(leafOf(name)) || isHashName(name)) return couldBeSecret;
  // Many a name of 13 letters has the shape of a DES hash, but few have its mix of cases.
  const isWord = (cell: string): boolean => cell.length === 13 && !/^(?=.*[a-z])([^A-Z]*[A-Z]){3}/.test(cell);
  return (cell) => UNKNOWN_SCHEME.test(cell) || (likenessToHash(cell) !== 'none' && !isWord(cell));
}

function isAround(name: string, path: string): boolean {
  return name === '' || path === '' || name.startsWith(`${path}.`) || path.startsWith(`${name}.`);
}

/** Keycloak keeps one-time codes and passkeys in the same table as passwords. */
function isOtherCredential(credentialData: string | undefined): boolean {
  return /"(subType|credentialPublicKey|totalCodes)"/.test(credentialData ?? '');
}

function holdsSalts({ sample }: Column): boolean {
  const cells = [...sample.values()];
  const isRandom = (cell: string): boolean => /^[\w+/-]{8,}={0,2}$/.test(cell) && !/^[\d-]+$/.test(cell);
  const isMixed = (cell: string): boolean => /=|\d[a-z]/i.test(cell);
  return cells.every(isRandom) && cells.filter(isMixed).length > cells.length / 2;
}

/** A row with no grade can never pass, so only an F is worse. */
function weakness({ grade }: StoredReading): number {
  return grade === null ? GRADES.length - 1.5 : GRADES.indexOf(grade);
}
