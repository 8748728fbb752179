import { isEmpty, isNumberOrDate, likenessToHash } from '../../../cell.js';
import {
  isBystanderName,
  isCompanionName,
  isDoubtfulName,
  isPasswordName,
  isSameName,
} from '../../../names.js';

export interface SampleRow {
  line: number;
  /** Trimmed. None at all when the row is broken. */
  cells: string[];
}

export interface Header {
  /** Its place among the rows. Whatever is above it is a title. */
  index: number;
  line: number;
  /** False when only the shape of the rows below suggests a header. */
  isCertain: boolean;
  /** One for each column. Unless the header is certain, all but familiar words are blanked, never to be printed. */
  names: string[];
}

const MAX_TITLE_LINES = 10;

/**
 * Finds the header among a table's first rows.
 *
 * A row of data taken for a header would go uncounted, and might hold a plaintext password that is then
 * printed as a column's name. So it takes evidence to be a header, and in doubt a row is data.
 */
export function findHeader(rows: SampleRow[], wanted: string | undefined): Header | undefined {
  const isWanted = (name: string): boolean =>
    wanted !== undefined && !isNumberOrDate(wanted) && isSameName(name, wanted);
  const leastFilled = Math.min(2, Math.max(...rows.map(filledCells)));

  for (const [index, row] of rows.slice(0, MAX_TITLE_LINES + 1).entries()) {
    const { line, cells } = row;
    if (cells.some(isHashForSure)) break;
    if (filledCells(row) < leastFilled || !isTitle(rows.slice(0, index), row)) continue;
    if (cells.some(isValue) && !cells.some(isWanted)) continue;

    const below = rows.slice(index + 1).filter((other) => String(other.cells) !== String(cells));
    const isCertain = cells.some(isWanted) || hasKnownName(cells, below);
    if (isCertain) return { index, line, isCertain, names: cells };
    if (hasLabelOverNumbers(cells, below)) return { index, line, isCertain, names: cells.map(ifFamiliar) };
  }
  return undefined;
}

function ifFamiliar(name: string): string {
  return /^[a-z_ ]+$/i.test(name) && (isBystanderName(name) || isDoubtfulName(name)) ? name : '';
}

function hasKnownName(cells: string[], below: SampleRow[]): boolean {
  const isKnown = cells.length === 1 ? isPlainPasswordName : isCompanionName;
  // "email" and "password" are values too, in a column that says how each user signs in.
  const recurs = (name: string, column: number): boolean => below.some((row) => row.cells[column] === name);
  return cells.some((name, column) => (isPasswordName(name) || isKnown(name)) && !recurs(name, column));
}

function hasLabelOverNumbers(cells: string[], below: SampleRow[]): boolean {
  // Where people sign in by number, the first account still tends to have a name.
  const isLabel = (name: string): boolean => !/^(|admin\w*|root|system|guest|test|demo)$/i.test(name);
  return cells.length > 1 && cells.some((name, column) => isLabel(name) && isNumeric(below, column));
}

/** With no other column to go by, a name must be one that nobody would choose as a password. */
function isPlainPasswordName(name: string): boolean {
  return /^(old|new|legacy|bcrypt|argon2)_(password|hash)(_hash)?$/i.test(name);
}

function isTitle(rows: SampleRow[], header: SampleRow): boolean {
  const last = rows.at(-1);
  if (last === undefined || last.line < header.line - 1) return true;
  return rows.every((row) => filledCells(row) < filledCells(header) || /\s|^sep=/.test(row.cells[0] ?? ''));
}

function isNumeric(rows: SampleRow[], column: number): boolean {
  const values = rows.map(({ cells }) => cells[column] ?? '').filter((cell) => !isEmpty(cell));
  return values.length > 0 && values.every(isNumberOrDate);
}

function filledCells({ cells }: SampleRow): number {
  return cells.filter((cell) => cell !== '').length;
}

/** A word of 13 letters, such as `EmailVerified`, can have the shape of a DES hash. */
function isHashForSure(cell: string): boolean {
  return cell.length > 20 && likenessToHash(cell) !== 'none';
}

function isValue(cell: string): boolean {
  // A mark for no password that is a plain word could be a name too.
  return isNumberOrDate(cell) || cell.indexOf('@') > 0 || (isEmpty(cell) && /null|[^a-z]/i.test(cell));
}
