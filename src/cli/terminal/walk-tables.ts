import { algorithmName } from '../../check/algorithm-name.js';
import { costAgainstFloor } from '../../check/grade/cost.js';
import type { Outcome, Report } from '../../check/report.js';
import type { WalkFields, WayResult } from '../../walk/report.js';
import { safeText } from './safe-text.js';

const WORDS: Record<Outcome, string> = {
  passed: 'passed',
  failed: 'FAILED',
  unproven: 'unproven',
  unreachable: 'not run',
};

function aligned(rows: string[][]): string {
  const widths = rows[0]?.map((_, column) => Math.max(...rows.map((row) => row[column]?.length ?? 0))) ?? [];
  const line = (row: string[]): string =>
    row.map((cell, column) => safeText(cell).padEnd(widths[column] ?? 0)).join('  ');
  return rows.map((row) => `  ${line(row).trimEnd()}`).join('\n');
}

function storedBy(way: WayResult): string {
  const { algorithm, outcome } = way;
  if (algorithm) return [algorithmName(algorithm), costAgainstFloor(way)?.seen].filter(Boolean).join(', ');
  return outcome === 'passed' ? 'the row was left alone' : '';
}

/** The end of a walk's report. */
export function walkTables({ ways, searches, accountsLeft, untested }: Report & WalkFields): string[] {
  const results = [
    ['Way', 'Result', 'Grade', 'Stored'],
    ...ways.map((way) => [way.name, WORDS[way.outcome], way.grade ?? '', storedBy(way)]),
  ];
  const searched = searches.map(({ name, outcome, bytes }) => [
    name,
    WORDS[outcome],
    `${bytes.toLocaleString('en')} bytes`,
  ]);
  return [
    aligned(results),
    searched.length > 0 && aligned([['Search', 'Result', 'Searched'], ...searched]),
    accountsLeft.length > 0 && aligned([['Accounts left behind:', accountsLeft.join(', ')]]),
    untested.length > 0 &&
      aligned([['Not tested', 'To test it, add'], ...untested.map(({ what, line }) => [what, line])]),
  ].filter((table) => table !== false);
}
