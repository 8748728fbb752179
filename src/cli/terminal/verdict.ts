import { styleText } from 'node:util';
import { algorithmName } from '../../check/algorithm-name.js';
import { costAgainstFloor } from '../../check/grade/cost.js';
import { type Grade, isWorse, type Outcome, type Report } from '../../check/report.js';
import { EXIT } from '../exit.js';
import { safeText } from './safe-text.js';

type Style = Parameters<typeof styleText>[0];

export type Fact = [label: string, value: string];

export interface VerdictOptions {
  json?: boolean;
  minGrade?: Grade;
}

const COLOURS: Record<Outcome, 'green' | 'red' | 'yellow'> = {
  passed: 'green',
  failed: 'red',
  unproven: 'yellow',
  unreachable: 'yellow',
};
const LABEL_WIDTH = 11;

/** Node 20's `styleText` colours a list of styles even in a pipe, so the terminal is asked here. */
function paint(style: Style, text: string): string {
  return process.stdout.isTTY && process.stdout.hasColors() ? styleText(style, text) : text;
}

/** In a pipe or a log each sentence stays on one line, where a search can find it. */
function wrap(text: string, indent: string): string {
  const width = process.stdout.isTTY ? Math.min(process.stdout.columns || 80, 100) : Infinity;
  const lines: string[] = [];
  for (const word of safeText(text).split(' ')) {
    const last = lines.at(-1);
    if (last !== undefined && last.length + word.length < width) lines[lines.length - 1] = `${last} ${word}`;
    else lines.push(indent + word);
  }
  return lines.join('\n');
}

function isUnder({ grade }: Report, minGrade: Grade | undefined): boolean {
  return grade !== null && minGrade !== undefined && isWorse(grade, minGrade);
}

function headline(report: Report, minGrade: Grade | undefined): string {
  const { outcome, grade } = report;
  const verdict = paint(
    ['bold', COLOURS[outcome]],
    `${outcome.toUpperCase()}  ${grade ? `grade ${grade}` : 'no grade'}`,
  );
  return isUnder(report, minGrade)
    ? `${verdict}${paint('red', `, under the minimum of ${minGrade}`)}`
    : verdict;
}

function factsOf(report: Report): Fact[] {
  const cost = costAgainstFloor(report);
  const facts: Fact[] = report.algorithm ? [['Algorithm', algorithmName(report.algorithm)]] : [];
  if (cost) facts.push(['Cost', `${cost.seen} (floor: ${cost.floor})`]);
  return facts;
}

function render(report: Report, facts: Fact[], minGrade: Grade | undefined): string {
  const rows: Fact[] = [...factsOf(report), ...facts, ['Policy', report.policy]];
  const table = rows.map(
    ([label, value]) => `  ${paint('dim', label.padEnd(LABEL_WIDTH))}${safeText(value)}`,
  );
  const findings = report.findings.map(({ code, message, fix }) =>
    [`  ${paint('bold', safeText(code))}`, wrap(message, '    '), wrap(`Fix: ${fix}`, '    ')].join('\n'),
  );
  return [headline(report, minGrade), table.join('\n'), ...findings].join('\n\n');
}

/** `--min-grade` can only raise the bar: a failed check never exits with 0. */
function exitCodeOf(report: Report, minGrade: Grade | undefined): number {
  if (report.grade === null) return EXIT.inconclusive;
  return report.outcome === 'passed' && !isUnder(report, minGrade) ? EXIT.passed : EXIT.failed;
}

/** Prints a report, with `facts` about where it came from, and sets the exit code to match. */
export function showVerdict(report: Report, facts: Fact[], { json, minGrade }: VerdictOptions): void {
  process.stdout.write(`${json ? JSON.stringify(report, null, 2) : render(report, facts, minGrade)}\n`);
  process.exitCode = exitCodeOf(report, minGrade);
}

export const EXIT_CODES_HELP = `Exit codes:
  0  passed
  1  failed, or under --min-grade
  2  wrong usage
  3  unproven or unreachable`;
