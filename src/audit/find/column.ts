import { isEmpty, isFlagOrDate, isNumberOrDate, likenessToHash } from '../cell.js';
import {
  areAlternatives,
  isBareHashName,
  isBystanderName,
  isDoubtfulName,
  isLeftoverName,
  isPasswordName,
  isSameName,
  listOf,
  mayBePasswordName,
  quoted,
} from '../names.js';
import { type Row, UnreadableExport } from '../read/export.js';

export interface Column {
  /** From 1. */
  number: number;
  /** Empty when it has none. */
  name: string;
  /** Its cells that are not empty, by their place among the table's first rows. */
  sample: Map<number, string>;
}

export type ColumnId = Pick<Column, 'name' | 'number'>;

/** The columns of a table's first rows, which need not all have the same ones. */
export function columnsOf(rows: Pick<Row, 'columns' | 'cells'>[]): Column[] {
  const found = new Map<string, Column>();
  for (const [place, { columns, cells }] of rows.entries()) {
    const seen = new Set<string>();
    for (const [index, name] of columns.entries()) {
      const key = name === '' || seen.has(name) ? `${index}:${name}` : `:${name}`;
      seen.add(name);
      const column = found.get(key) ?? { number: found.size + 1, name, sample: new Map() };
      const cell = cells?.[index] ?? '';
      if (!isEmpty(cell)) column.sample.set(place, cell.trim());
      found.set(key, column);
    }
  }
  return [...found.values()];
}

/** The columns that could hold the passwords. `wanted` is a name or a number from 1. */
export function candidatesAmong(columns: Column[], wanted: string | undefined): Column[] {
  if (wanted === undefined) return likelyColumns(columns);
  const ways = [
    ({ name }: Column) => name === wanted,
    ({ name }: Column) => name !== '' && isSameName(name, wanted),
    ({ number }: Column) => String(number) === wanted,
  ];
  return ways.map((matches) => columns.filter(matches)).find((found) => found.length > 0) ?? [];
}

/** The password column, or the reason why there is no telling. */
export function chooseColumn(
  columns: Column[],
  candidates: Column[],
  wanted: string | undefined,
): Column | UnreadableExport {
  const first = fullestNamed(candidates) ?? candidates[0];
  const named = columns.some(({ name }) => name !== '');
  const advice = `Give --column ${named ? 'its name, or ' : ''}its number from 1 to ${columns.length}.`;
  if (!first) {
    if (wanted !== undefined) return new UnreadableExport(`No column matches --column. ${advice}`);
    const [only] = columns;
    if (only && columns.length === 1 && !isBystanderName(only.name)) return only;
    return new UnreadableExport(
      `No column has the name or the content of a password column, which is how plaintext looks too. ${advice}`,
    );
  }
  // Users may have their hash in one field or in another. Where one has both, only the owner knows which is used.
  const isEitherOr = ({ sample }: Column): boolean =>
    wanted === undefined &&
    first.sample.size > 0 &&
    saysPassword(first) &&
    ![...sample.keys()].some((row) => first.sample.has(row));
  const isRival = (other: Column): boolean =>
    other !== first && !areAlternatives(first.name, other.name) && !isEitherOr(other);
  if (candidates.some(isRival)) return severalColumns(candidates);
  if (wanted !== undefined || saysPassword(first)) return first;

  // Hashes under a name that says nothing may be another secret, in a table that keeps plaintext elsewhere.
  const doubtful = columns.filter((column) => column !== first && isDoubtful(column));
  if (doubtful.length > 0) return severalColumns([first, ...doubtful]);
  if (columns.some((column) => isFullerText(column, first))) {
    return new UnreadableExport(
      `Only ${labelOf(first)} holds hashes, but most rows have none there, so it may hold tokens. ${advice}`,
    );
  }
  return first;
}

function fullestNamed(candidates: Column[]): Column | undefined {
  return candidates.filter(saysPassword).sort((a, b) => b.sample.size - a.sample.size)[0];
}

export function severalColumns(columns: ColumnId[]): UnreadableExport {
  return new UnreadableExport(
    `More than one column could hold the passwords: ${listOf(columns.map(labelOf))}. Choose one with --column.`,
  );
}

function isNamedForPasswords({ name, sample }: Column): boolean {
  if (!mayBePasswordName(name)) return false;
  return isPasswordName(name) || sample.size === 0 || ![...sample.values()].every(isFlagOrDate);
}

export function saysPassword(column: Column): boolean {
  return isNamedForPasswords(column) && !isBareHashName(column.name);
}

export function isDoubtful({ name, sample }: Column): boolean {
  return isDoubtfulName(name) && ![...sample.values()].every(isFlagOrDate);
}

/** What share of its filled cells are that like a hash. */
export function shareOf(likeness: 'certain' | 'possible', { sample }: Column): number {
  return [...sample.values()].filter((cell) => likenessToHash(cell) === likeness).length / (sample.size || 1);
}

function labelOf({ name, number }: ColumnId): string {
  return name ? `${quoted(name)} (column ${number})` : `column ${number}`;
}

function likelyColumns(columns: Column[]): Column[] {
  const anyNamed = columns.some(isNamedForPasswords);
  return columns.filter((column) => {
    if (isNamedForPasswords(column)) return true;
    if (isBystanderName(column.name)) return false;
    // Checksums look like bare digests too, so a column's name outranks that shape.
    const digestsCount = !anyNamed || isLeftoverName(column.name);
    return shareOf('certain', column) > 0 || (digestsCount && shareOf('possible', column) > 0.5);
  });
}

/** Whether `column` has what could be a password in at least as many rows that `hashes` lacks as it has. */
function isFullerText(column: Column, hashes: Column): boolean {
  const couldBePassword = (cell: string): boolean =>
    !isNumberOrDate(cell) && !isFlagOrDate(cell) && !/^\S+@\S+\.[a-z]+$/i.test(cell.slice(0, 300));
  const alone = [...column.sample].filter(([row, cell]) => !hashes.sample.has(row) && couldBePassword(cell));
  return !isBystanderName(column.name) && alone.length >= Math.max(hashes.sample.size, 1);
}
