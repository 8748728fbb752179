import { algorithmName } from '../check/algorithm-name.js';
import type { Census, Counts, Place, Problem, SchemeCount } from './census.js';
import { columnCalled, quoted } from './names.js';

const BAR_WIDTH = 30;
const TEXT_WIDTH = 80;
const SCHEMES_SHOWN = 15;
const NUMBER = new Intl.NumberFormat('en-US');

/** A census as lines for people. The column's name is from the file: make the lines safe before printing. */
export function describeCensus(census: Census): string[] {
  const sections = [
    describeSource(census),
    describeGrades(census),
    describeSchemes(census.schemes),
    ...census.findings.map((problem) => describeProblem(problem, census.source.format === 'SQLite')),
  ];
  return sections
    .filter((lines) => lines.length > 0)
    .flatMap((lines, index) => (index ? ['', ...lines] : lines));
}

export function counted(count: number, noun: string): string {
  return `${NUMBER.format(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/** Such as `column "password" of table "users"`. */
export function placeOf({ table, column }: Place): string {
  const inTable = table === null ? '' : ` of table ${quoted(table)}`;
  return `${column === null ? 'the only column' : columnCalled(column)}${inTable}`;
}

export function leftOutOf({ leftOut }: Counts): string[] {
  if (leftOut === 0) return [];
  return [
    `Left out: ${counted(leftOut, 'row')} marked as encrypted, and as something other than a login's password.`,
  ];
}

function describeSource(census: Census): string[] {
  const { source, tables, total } = census;
  const { format, table, column, headerLine, titleLines, blankLines } = source;
  const isOne = tables.length === 1;
  const where = !isOne
    ? `, ${counted(tables.length, 'table')}`
    : (column ?? table) === null
      ? ''
      : `, ${placeOf(source)}`;
  const skipped = [
    titleLines.length > 0 && `the title (${listed('line', titleLines)})`,
    headerLine !== null && `the header (line ${headerLine})`,
    blankLines > 0 && counted(blankLines, 'blank line'),
  ].filter(Boolean);
  return [
    `${counted(total, 'row')} (${format}${where})`,
    ...(isOne ? describeOtherColumns(source) : tables.flatMap(describeTable)),
    ...leftOutOf(census),
    ...(skipped.length > 0 ? [`Not counted: ${skipped.join(', ')}.`] : []),
    ...(format === 'one value a line' && blankLines > 0
      ? ['If the blank lines are NULLs, export the id column too, and they count as empty.']
      : []),
  ];
}

function describeOtherColumns({ otherColumns }: Place): string[] {
  return otherColumns.map(
    ({ column, rows }) => `Empty there, and read from ${columnCalled(column)}: ${counted(rows, 'row')}.`,
  );
}

function describeTable(table: Place & Counts): string[] {
  const counts = labelled(table).flatMap(([label, count]) =>
    count > 0 ? `${NUMBER.format(count)} ${label}` : [],
  );
  return [
    `  ${placeOf(table)}: ${counts.join(', ')}`,
    ...describeOtherColumns(table).map((line) => `    ${line}`),
  ];
}

function labelled({ grades, empty, broken }: Counts): [label: string, count: number][] {
  return Object.entries({ ...grades, empty, broken });
}

function describeGrades(census: Census): string[] {
  const { total } = census;
  const digits = NUMBER.format(total).length;
  const bars = labelled(census).map(([label, count]) => {
    // Rounded up, so that one bad row among a million still shows.
    const bar = '█'.repeat(count && Math.ceil((count / total) * BAR_WIDTH));
    return `  ${label.padEnd(7)}  ${NUMBER.format(count).padStart(digits)}  ${share(count, total).padStart(5)}  ${bar}`;
  });
  return ['Grades (as read, not recomputed)', ...bars.map((line) => line.trimEnd())];
}

function share(count: number, total: number): string {
  if (count === 0) return '';
  const percent = Math.round((100 * count) / total);
  if (percent === 0) return '<1%';
  return percent === 100 && count < total ? '>99%' : `${percent}%`;
}

function describeSchemes(schemes: SchemeCount[]): string[] {
  const [commonest] = schemes;
  if (!commonest) return [];
  const digits = NUMBER.format(commonest.count).length;
  const lines = schemes.slice(0, SCHEMES_SHOWN).map((scheme) => {
    const grade = scheme.grade === 'unknown' ? '?' : scheme.grade;
    return `  ${grade}  ${NUMBER.format(scheme.count).padStart(digits)}  ${schemeName(scheme)}`;
  });
  const hidden = schemes.length - SCHEMES_SHOWN;
  return ['Schemes', ...lines, ...(hidden > 0 ? [`  and ${hidden} more, which --json lists`] : [])];
}

function schemeName({ format, algorithm, cost, problems }: SchemeCount): string {
  if (algorithm === null) return format;
  const name = algorithmName(algorithm);
  const parts = [
    cost === null ? name : `${name}, ${cost}`,
    format.toLowerCase() !== name.toLowerCase() && `[${format}]`,
    problems.length > 0 && `- ${problems.join(', ')}`,
  ];
  return parts.filter(Boolean).join(' ');
}

function describeProblem({ code, count, message, fix, first }: Problem, hasNoLines: boolean): string[] {
  const tables = [...new Set(first.map(({ table }) => table))];
  const where = tables.map((table) => {
    const own = first.filter((each) => each.table === table);
    const [rows, lines] = [own.map(({ row }) => row), own.map(({ line }) => line)];
    const more = count > first.length && table === tables.at(-1) ? ' and more' : '';
    return `${listed('Row', rows)}${table ? ` of ${quoted(table)}` : ''}${more}${hasNoLines ? '' : ` (${listed('line', lines)})`}.`;
  });
  return [`${code}: ${counted(count, 'row')}`, ...[message, ...where, fix].flatMap(wrap)];
}

function listed(noun: string, numbers: number[]): string {
  return `${noun}${numbers.length === 1 ? '' : 's'} ${numbers.join(', ')}`;
}

function wrap(text: string): string[] {
  const lines = text.match(new RegExp(`\\S.{0,${TEXT_WIDTH - 3}}(?=\\s|$)`, 'g')) ?? [];
  return lines.map((line) => `  ${line}`);
}
