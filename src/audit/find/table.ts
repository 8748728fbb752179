import type { Kinds } from '../count/kinds.js';
import { Ledger } from '../count/ledger.js';
import { isBareHashName, isBystanderName, isPasswordName, isPeopleName, leafOf, quoted } from '../names.js';
import { type Row, TOP, UnreadableExport } from '../read/export.js';
import {
  type Column,
  candidatesAmong,
  chooseColumn,
  columnsOf,
  isDoubtful,
  saysPassword,
  shareOf,
} from './column.js';
import { PasswordReader } from './password.js';

/** How much a table looks like the one with the passwords. Digests alone are as likely to be checksums. */
export type Claim = 'passwords' | 'digests' | 'none';

export interface Search {
  /** A name, or a number from 1. */
  column: string | undefined;
  fieldsVary: boolean;
}

const SAMPLE_ROWS = 1000;

/** One table of an export. It holds its first rows back until they show which column to count. */
export class Table {
  readonly ledger: Ledger;
  /** Whether its column can be nothing but the passwords of logins. */
  isBeyondDoubt = false;
  #claim: Claim = 'none';
  #held: Row[] | undefined = [];
  #reader: PasswordReader | UnreadableExport | undefined;
  #hasPasswords = false;
  #lastShape: readonly string[] | undefined;

  constructor(
    readonly name: string,
    private readonly search: Search,
    kinds: Kinds,
  ) {
    this.ledger = new Ledger(kinds);
  }

  /** A column that is empty throughout, as WordPress's `post_password` mostly is, makes no claim. */
  get claim(): Claim {
    if (!(this.#reader instanceof PasswordReader)) return this.#claim;
    if (this.search.column !== undefined && !this.#reader.found) return 'none';
    return this.#hasPasswords || isPeopleName(this.name) ? this.#claim : 'none';
  }

  get isSampling(): boolean {
    return this.#held !== undefined;
  }

  get refusal(): UnreadableExport | undefined {
    return this.#reader instanceof UnreadableExport ? this.#reader : undefined;
  }

  add(row: Row): void {
    if (this.#held) {
      if (this.#held.push(row) === SAMPLE_ROWS) this.settle();
    } else if (this.#reader instanceof PasswordReader) {
      const password = this.#reader.read(row);
      if (password instanceof UnreadableExport) throw this.#aboutThis(password);
      this.#hasPasswords ||= password !== 'empty' && row.table !== null;
      this.ledger.add(row.line, password);
    }
    if (!this.#held && this.#claim !== 'passwords') this.#noticeLateField(row);
  }

  /** Chooses the column from the rows so far. */
  settle(knownColumns: readonly string[] = []): void {
    const held = this.#held;
    if (!held) return;
    this.#held = undefined;
    const { column: wanted, fieldsVary } = this.search;
    const columns = columnsOf([{ columns: knownColumns, cells: null }, ...held]);
    const candidates = candidatesAmong(columns, wanted);
    // A field that the owner named may turn up in later rows. With no field in sight, rows are broken or empty.
    const isAwaited = wanted === undefined ? columns.length === 0 : fieldsVary && candidates.length === 0;
    const choice = isAwaited
      ? { name: wanted ?? '', number: columns.length + 1 }
      : chooseColumn(columns, candidates, wanted);
    this.#reader =
      choice instanceof UnreadableExport
        ? choice
        : new PasswordReader(this.name, choice, columns, wanted === undefined ? candidates : undefined);
    this.isBeyondDoubt = candidates.some((column) => column === choice && holdsLogins(this.name, column));
    // A table that is not counted cannot show later that a column such as `post_password` is in use.
    const inUse = candidates.filter(
      ({ name, sample }) => !this.refusal || sample.size > 0 || isPasswordName(name),
    );
    if (wanted === undefined) this.#claim = claimOf(this.name, columns, inUse);
    else if (isAwaited || candidates.length > 0) this.#claim = 'passwords';
    for (const row of held) this.add(row);
  }

  /** The reader of a settled table, or the reason why it has none. */
  reader(): PasswordReader {
    if (!(this.#reader instanceof PasswordReader)) throw this.#aboutThis(this.#reader as UnreadableExport);
    if (this.search.column !== undefined && !this.#reader.found) {
      throw this.#aboutThis(
        new UnreadableExport('No field matches --column. Give its name, with dots for nested fields.'),
      );
    }
    return this.#reader;
  }

  #aboutThis(refusal: UnreadableExport): UnreadableExport {
    return this.name === TOP
      ? refusal
      : new UnreadableExport(`Table ${quoted(this.name)}: ${refusal.message}`);
  }

  /** The first thousand users may all have signed up without a password. */
  #noticeLateField(row: Row): void {
    if (!this.search.fieldsVary || row.columns === this.#lastShape) return;
    this.#lastShape = row.columns;
    if (columnsOf([row]).some((column) => column.sample.size > 0 && saysPassword(column))) {
      this.#claim = 'passwords';
    }
  }
}

/** `post_password` and `database.password` may guard something else, unless they are hashed as logins are. */
function holdsLogins(table: string, column: Column): boolean {
  if (isPasswordName(column.name) && !isBareHashName(column.name)) return true;
  const hashes = shareOf('certain', column);
  return saysPassword(column)
    ? hashes + shareOf('possible', column) > 0.5
    : isPeopleName(table) && hashes > 0.5;
}

function claimOf(table: string, columns: Column[], candidates: Column[]): Claim {
  if (candidates.some(saysPassword)) return 'passwords';
  if (isBystanderName(leafOf(table))) return 'none';
  const isSuspect = (column: Column): boolean => column.name === '' || isDoubtful(column);
  if (isPeopleName(table) && (candidates.length > 0 || columns.some(isSuspect))) return 'passwords';
  // A table of settings may have a hash among them.
  if (candidates.some((column) => shareOf('certain', column) > 0.1)) return 'passwords';
  return candidates.length > 0 ? 'digests' : 'none';
}
