import { isPeopleName, isSameName, listOf, quoted } from '../names.js';
import { damageAt, type Export, type Row, TOP, UnreadableExport } from '../read/export.js';
import { Table } from './table.js';

export interface Wanted {
  table?: string | undefined;
  /** A name, or a number from 1. */
  column?: string | undefined;
}

const MAX_TABLES = 10_000;

/** Of all tables together. Past it, each chooses its column from the rows that it has. */
const MAX_HELD_LENGTH = 4 * 1024 * 1024;

/**
 * Counts every table that could be the one, since a pipe can be read only once, and chooses at the end.
 */
export class Tables {
  readonly #tables = new Map<string, { table: Table; damageSeen: number }>();
  /** Whether --table matches, for every table met. */
  readonly #matches = new Map<string, boolean>();
  /** The lines of damage that belongs to no table, and so to each. */
  readonly #damage: number[] = [];
  #heldLength = 0;

  constructor(private readonly wanted: Wanted) {}

  wants(name: string): boolean {
    let matches = this.#matches.get(name);
    if (matches === undefined) {
      if (this.#matches.size === MAX_TABLES) {
        throw new UnreadableExport(
          'This file has over 10,000 tables or lists. Export the users table alone.',
        );
      }
      matches = this.wanted.table === undefined || answersTo(name, this.wanted.table);
      this.#matches.set(name, matches);
    }
    return matches && !this.#tables.get(name)?.table.refusal;
  }

  add(row: Row, from: Export): void {
    if (row.table === null) {
      this.#damage.push(row.line);
      return;
    }
    if (!this.#tables.has(row.table) && !this.wants(row.table)) return;
    const table = this.#upToDate(row.table, from);
    table.add(row);
    if (from.columns && table.refusal) throw table.refusal;
    if (!table.isSampling) return;
    this.#heldLength += row.cells?.reduce((sum, cell) => sum + 16 + cell.length, 0) ?? 0;
    if (this.#heldLength > MAX_HELD_LENGTH) this.#settleAll(from);
  }

  /** Call it after the last row. */
  choose(from: Export): Table {
    if (this.#matches.size === 0 && !from.columns && !from.fieldsVary) {
      throw new UnreadableExport(
        'This dump holds no rows. Make one with the data, and not the schema alone.',
      );
    }
    if (this.#tables.size === 0 && this.wanted.table === undefined) this.#upToDate(TOP, from);
    this.#settleAll(from);
    const tables = [...this.#tables.values()].map(({ table }) => table);
    const { table: wanted } = this.wanted;
    const [first, ...others] = wanted === undefined ? this.#likely(tables) : closest(tables, wanted);
    if (others.length > 0) {
      const names = listOf([first as Table, ...others].map(({ name }) => quoted(name)));
      throw new UnreadableExport(
        `More than one table could hold the passwords: ${names}. Choose one with --table.`,
      );
    }
    if (!first) throw this.#noTable();
    return this.#upToDate(first.name, from);
  }

  #likely(tables: Table[]): Table[] {
    if (tables.length === 1) return tables;
    const claiming = tables.filter(({ claim }) => claim === 'passwords');
    const [only] = claiming;
    if (!only) {
      // What is wrapped around a single list is no table.
      const lists = tables.filter(({ name }) => name !== TOP);
      return lists.length === 1 && lists[0]?.claim === 'digests' ? lists : [];
    }
    // --column names a field of the outermost rows, if those have it, and not one of a list inside them.
    const top = claiming.find(({ name }) => name === TOP);
    if (top && this.wanted.column !== undefined && top.ledger.size > 1) return [top];
    if (claiming.length > 1) return claiming;

    // Old digests may be in a list inside each user, and plaintext under any name in a table of people.
    const isInside = ({ name }: Table): boolean => only.name === TOP || name.startsWith(`${only.name}.`);
    const isRival = (table: Table): boolean =>
      isInside(table)
        ? table.claim === 'digests'
        : this.wanted.column === undefined && isPeopleName(table.name) && !isPeopleName(only.name);
    return tables.filter((table) => table === only || isRival(table));
  }

  #noTable(): UnreadableExport {
    const names = [...this.#matches.keys()].filter((name) => name !== TOP);
    if (names.length === 0) return new UnreadableExport('This file has no named tables. Leave out --table.');
    const { table, column } = this.wanted;
    const problem =
      table !== undefined
        ? 'No table with rows matches --table.'
        : column !== undefined
          ? 'No column matches --column.'
          : 'No table has a password column, which is how plaintext looks too. Give --column, and --table if need be.';
    const peopleFirst = names.toSorted((a, b) => Number(isPeopleName(b)) - Number(isPeopleName(a)));
    return new UnreadableExport(`${problem} The file has ${listOf(peopleFirst.map(quoted))}.`);
  }

  /** The table of that name, told of the damage since its last row. */
  #upToDate(name: string, { fieldsVary = false }: Export): Table {
    let entry = this.#tables.get(name);
    if (!entry) {
      entry = { table: new Table(name, { column: this.wanted.column, fieldsVary }), damageSeen: 0 };
      this.#tables.set(name, entry);
    }
    while (entry.damageSeen < this.#damage.length && !entry.table.refusal) {
      entry.table.add(damageAt(this.#damage[entry.damageSeen++] as number));
    }
    return entry.table;
  }

  #settleAll({ columns }: Export): void {
    for (const { table } of this.#tables.values()) table.settle(columns);
    this.#heldLength = 0;
  }
}

/** `users` and `public.users` both name `shop.public.users`. */
function answersTo(name: string, wanted: string): boolean {
  return isSameName(name, wanted) || name.toLowerCase().endsWith(`.${wanted.toLowerCase()}`);
}

function closest(tables: Table[], wanted: string): Table[] {
  const exact = tables.filter(({ name }) => name === wanted);
  return exact.length > 0 ? exact : tables;
}
