import { Kinds } from '../count/kinds.js';
import { isPeopleName, isSameName, listOf, quoted } from '../names.js';
import { damageAt, type Export, type Row, TOP, UnreadableExport } from '../read/export.js';
import { Table } from './table.js';

export interface Wanted {
  table?: string | readonly string[] | undefined;
  /** A name, or a number from 1. */
  column?: string | undefined;
}

const MAX_TABLES = 10_000;

/** Of all tables together. Past it, each chooses its column from the rows that it has. */
const MAX_HELD_LENGTH = 4 * 1024 * 1024;

/** Damage of no known table counts in each, which must not grow with the product of the two. */
const MAX_DAMAGE_COPIES = 1_000_000;

/**
 * Counts every table that could hold logins, since a pipe can be read only once, and chooses at the end.
 */
export class Tables {
  readonly #tables = new Map<string, { table: Table; damageSeen: number }>();
  /** Whether --table matches, for every table met. */
  readonly #matches = new Map<string, boolean>();
  /** The lines of damage that belongs to no table, and so to each. */
  readonly #damage: number[] = [];
  readonly #kinds = new Kinds();
  /** Empty when the owner named none. */
  readonly #named: readonly string[];
  readonly #column: string | undefined;
  #damageCopies = 0;
  #heldLength = 0;

  constructor({ table = [], column }: Wanted) {
    this.#named = [table].flat();
    this.#column = column;
  }

  wants(name: string): boolean {
    let matches = this.#matches.get(name);
    if (matches === undefined) {
      if (this.#matches.size === MAX_TABLES) {
        throw new UnreadableExport(
          'This file has over 10,000 tables or lists. Export the users table alone.',
        );
      }
      matches = this.#named.length === 0 || this.#named.some((wanted) => answersTo(name, wanted));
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

  /** The tables to judge, in the file's order. Call it after the last row. */
  choose(from: Export): Table[] {
    if (this.#matches.size === 0 && !from.columns && !from.fieldsVary) {
      throw new UnreadableExport(
        'This dump holds no rows. Make one with the data, and not the schema alone.',
      );
    }
    if (this.#tables.size === 0 && this.#named.length === 0) this.#upToDate(TOP, from);
    this.#settleAll(from);
    const tables = [...this.#tables.values()].map(({ table }) => table);
    const chosen = this.#named.length > 0 ? this.#byName(tables) : this.#likely(tables);
    if (chosen.length === 0) throw this.#noTable();
    return chosen.map(({ name }) => this.#upToDate(name, from));
  }

  #byName(tables: Table[]): Table[] {
    const found = this.#named.flatMap((wanted) => {
      const exact = tables.filter(({ name }) => name === wanted);
      const matching = exact.length > 0 ? exact : tables.filter(({ name }) => answersTo(name, wanted));
      if (matching.length === 0) throw this.#noTable(wanted);
      if (matching.length > 1) throw severalTables(matching);
      return matching;
    });
    return tables.filter((table) => found.includes(table));
  }

  #likely(tables: Table[]): Table[] {
    if (tables.length === 1) return tables;
    const claiming = tables.filter(({ claim }) => claim === 'passwords');
    if (claiming.length === 0) {
      // What is wrapped around a single list is no table.
      const lists = tables.filter(({ name }) => name !== TOP);
      return lists.length === 1 && lists[0]?.claim === 'digests' ? lists : [];
    }
    // --column names a field of the outermost rows, if those have it, and not one of a list inside them.
    const top = claiming.find(({ name }) => name === TOP);
    if (top && this.#column !== undefined && top.ledger.size > 1) return [top];

    // Old digests may be in a list inside each user, and plaintext under any name in a table of people.
    const hasPeople = claiming.some(({ name }) => isPeopleName(name));
    const isInside = ({ name }: Table): boolean =>
      top !== undefined || claiming.some((outer) => name.startsWith(`${outer.name}.`));
    const isRival = (table: Table): boolean =>
      isInside(table)
        ? table.claim === 'digests'
        : this.#column === undefined && isPeopleName(table.name) && !hasPeople;
    const likely = tables.filter((table) => table.claim === 'passwords' || isRival(table));
    const isSure = ({ claim, isBeyondDoubt }: Table): boolean => claim === 'passwords' && isBeyondDoubt;
    if (likely.length > 1 && !likely.every(isSure)) throw severalTables(likely);
    return likely;
  }

  #noTable(wanted?: string): UnreadableExport {
    const names = [...this.#matches.keys()].filter((name) => name !== TOP);
    if (names.length === 0) return new UnreadableExport('This file has no named tables. Leave out --table.');
    const problem =
      wanted !== undefined
        ? `No table with rows matches --table ${quoted(wanted)}.`
        : this.#column !== undefined
          ? 'No column matches --column.'
          : 'No table has a password column, which is how plaintext looks too. Give --column, and --table if need be.';
    const peopleFirst = names.toSorted((a, b) => Number(isPeopleName(b)) - Number(isPeopleName(a)));
    return new UnreadableExport(`${problem} The file has ${listOf(peopleFirst.map(quoted))}.`);
  }

  /** The table of that name, told of the damage since its last row. */
  #upToDate(name: string, { fieldsVary = false }: Export): Table {
    let entry = this.#tables.get(name);
    if (!entry) {
      entry = { table: new Table(name, { column: this.#column, fieldsVary }, this.#kinds), damageSeen: 0 };
      this.#tables.set(name, entry);
    }
    while (entry.damageSeen < this.#damage.length && !entry.table.refusal) {
      if (++this.#damageCopies > this.#damage.length + MAX_DAMAGE_COPIES) {
        throw new UnreadableExport('This file is damaged in too many places. Export it again.');
      }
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

function severalTables(tables: Table[]): UnreadableExport {
  const names = listOf(tables.map(({ name }) => quoted(name)));
  return new UnreadableExport(
    `More than one table could hold the passwords: ${names}. Give --table for each one that holds logins.`,
  );
}
