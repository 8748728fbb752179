import { algorithmName } from '../check/algorithm-name.js';
import type { Census, Problem, SchemeCount, Source } from './census.js';
import { columnCalled, quoted } from './names.js';

const BAR_WIDTH = 30;
const TEXT_WIDTH = 80;
const SCHEMES_SHOWN = 15;
const NUMBER = new Intl.NumberFormat('en-US');

/** A census as lines for people. The column's name is from the file: make the lines safe before printing. */
export function describeCensus(census: Census): string[] {
  const sections = [
    describeSource(census.source, census.total),
    describeGrades(census),
    describeSchemes(census.schemes),
    ...census.findings.map((problem) => describeProblem(problem, census.source)),
  ];
  return sections
    .filter((lines) => lines.length > 0)
    .flatMap((lines, index) => (index ? ['', ...lines] : lines));
}

export function counted(count: number, noun: string): string {
  return `${NUMBER.format(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/** Such as `column "password" of table "users"`. */
export function placeOf({ table, column }: Source): string {
  const inTable = table === null ? '' : ` of table ${quoted(table)}`;
  return `${column === null ? 'the only column' : columnCalled(column)}${inTable}`;
}

function describeSource(source: Source, total: number): string[] {
  const { format, table, column, otherColumns, headerLine, titleLines, blankLines } = source;
  const where = (column ?? table) === null ? '' : `, ${placeOf(source)}`;
  const skipped = [
    titleLines.length > 0 && `the title (${listed('line', titleLines)})`,
    headerLine !== null && `the header (line ${headerLine})`,
    blankLines > 0 && counted(blankLines, 'blank line'),
  ].filter(Boolean);
  return [
    `${counted(total, 'row')} (${format}${where})`,
    ...otherColumns.map(
      (other) => `Empty there, and read from ${columnCalled(other.column)}: ${counted(other.rows, 'row')}.`,
    ),
    ...(skipped.length > 0 ? [`Not counted: ${skipped.join(', ')}.`] : []),
    ...(format === 'one value a line' && blankLines > 0
      ? ['If the blank lines are NULLs, export the id column too, and they count as empty.']
      : []),
  ];
}

function describeGrades({ total, grades, empty, broken }: Census): string[] {
  const counts = [...Object.entries(grades), ['empty', empty], ['broken', broken]] as [string, number][];
  const digits = NUMBER.format(total).length;
  const bars = counts.map(([label, count]) => {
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

function describeProblem({ code, count, message, fix, first }: Problem, { format }: Source): string[] {
  const more = count > first.length ? ' and more' : '';
  const [rows, lines] = [first.map(({ row }) => row), first.map(({ line }) => line)];
  const where = `${listed('Row', rows)}${more}${format === 'SQLite' ? '' : ` (${listed('line', lines)})`}.`;
  return [`${code}: ${counted(count, 'row')}`, ...[message, where, fix].flatMap(wrap)];
}

function listed(noun: string, numbers: number[]): string {
  return `${noun}${numbers.length === 1 ? '' : 's'} ${numbers.join(', ')}`;
}

function wrap(text: string): string[] {
  const lines = text.match(new RegExp(`\\S.{0,${TEXT_WIDTH - 3}}(?=\\s|$)`, 'g')) ?? [];
  return lines.map((line) => `  ${line}`);
}
