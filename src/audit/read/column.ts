import { isEmpty, likenessToHash } from '../cell.js';
import { isLeftoverName, isPasswordName, isSameName, mayBePasswordName } from './column-names.js';
import { UnreadableExport } from './export.js';

export interface Column {
  /** From 1. */
  number: number;
  /** Absent when the file has no header. */
  name: string | undefined;
  /** Its cells in the first rows. */
  sample: string[];
}

const NAMED_AT_MOST = 6;

/** Finds the password column, or says why it cannot. `wanted` is a name or a number from 1. */
export function chooseColumn(columns: Column[], wanted: string | undefined): Column {
  const candidates = wanted === undefined ? likelyColumns(columns) : wantedColumns(columns, wanted);
  const [only] = candidates;
  if (candidates.length > 1) throw severalColumns(candidates);
  if (only) return only;

  const choices = columns.some(({ name }) => name !== undefined)
    ? `its name, or its number from 1 to ${columns.length}`
    : `its number from 1 to ${columns.length}`;
  const problem =
    wanted === undefined
      ? 'No column has the name or the content of a password column, which is how plaintext looks too.'
      : 'No column matches --column.';
  throw new UnreadableExport(`${problem} Give --column ${choices}.`);
}

export function severalColumns(columns: Pick<Column, 'name' | 'number'>[]): UnreadableExport {
  const labels = columns
    .slice(0, NAMED_AT_MOST)
    .map(({ name, number }) => (name ? `"${name.slice(0, 60)}" (column ${number})` : `column ${number}`));
  if (columns.length > NAMED_AT_MOST) labels.push(`${columns.length - NAMED_AT_MOST} more`);
  return new UnreadableExport(
    `More than one column could hold the passwords: ${new Intl.ListFormat('en').format(labels)}. Choose one with --column.`,
  );
}

export function wantedColumns(columns: Column[], wanted: string): Column[] {
  const ways = [
    ({ name }: Column) => name === wanted,
    ({ name }: Column) => name !== undefined && isSameName(name, wanted),
    ({ number }: Column) => String(number) === wanted,
  ];
  return ways.map((matches) => columns.filter(matches)).find((found) => found.length > 0) ?? [];
}

function likelyColumns(columns: Column[]): Column[] {
  if (columns.length === 1) return columns;
  const anyNamed = columns.some(isNamedForPasswords);
  return columns.filter((column) => {
    if (isNamedForPasswords(column)) return true;
    const likenesses = column.sample.filter((cell) => !isEmpty(cell)).map(likenessToHash);
    if (likenesses.includes('certain')) return true;
    // Tokens and checksums look like bare digests too, so a column's name outranks that shape.
    const mostlyDigests =
      likenesses.filter((likeness) => likeness === 'possible').length > likenesses.length / 2;
    return mostlyDigests && (!anyNamed || isLeftoverName(column.name ?? ''));
  });
}

function isNamedForPasswords({ name, sample }: Column): boolean {
  if (name === undefined || !mayBePasswordName(name)) return false;
  const values = sample.filter((cell) => !isEmpty(cell));
  const isFlagOrDate = (cell: string): boolean => /^([01tf]|true|false|\d{4}-\d\d-\d\d.*)$/i.test(cell);
  return isPasswordName(name) || values.length === 0 || !values.every(isFlagOrDate);
}
