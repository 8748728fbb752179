import { styleText } from 'node:util';
import { algorithmName } from '../../check/algorithm-name.js';
import { costAgainstFloor } from '../../check/grade/cost.js';
import { type Grade, isWorse, type Outcome, type Report, type TestResult } from '../../check/report.js';
import { type TitledReport, titled } from '../../check/titles.js';
import { EXIT } from '../exit.js';
import { safeText } from './safe-text.js';

type Style = Parameters<typeof styleText>[0];

export type Fact = [label: string, value: string];

export interface VerdictOptions {
  json?: boolean;
  minGrade?: Grade;
  requireSignIn?: boolean;
}

const COLOURS: Record<Outcome, 'green' | 'red' | 'yellow'> = {
  passed: 'green',
  failed: 'red',
  unproven: 'yellow',
  unreachable: 'yellow',
};
const RESULTS: Record<TestResult, [word: string, style: Style]> = {
  passed: ['passed', 'green'],
  failed: ['FAILED', 'red'],
  'not-tested': ['not tested', 'dim'],
};
const LABEL_WIDTH = 12;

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

/** Why a pass is not enough for the one who asked, if it is not. */
function shortfallOf(
  { grade, signIn }: Report,
  { minGrade, requireSignIn }: VerdictOptions,
): [why: string, exitCode: number] | undefined {
  if (grade && minGrade && isWorse(grade, minGrade)) return [`under the minimum of ${minGrade}`, EXIT.failed];
  if (!requireSignIn || !grade || signIn?.verified) return undefined;
  return [signIn ? 'sign-in not verified' : 'no sign-in offered', EXIT.inconclusive];
}

function headline(report: Report, options: VerdictOptions): string {
  const { outcome, grade } = report;
  const verdict = paint(
    ['bold', COLOURS[outcome]],
    `${outcome.toUpperCase()}  ${grade ? `grade ${grade}` : 'no grade'}`,
  );
  const [why] = shortfallOf(report, options) ?? [];
  return why ? verdict + paint('red', `, ${why}`) : verdict;
}

function factsOf(report: Report): Fact[] {
  const { algorithm, signIn } = report;
  const cost = costAgainstFloor(report);
  const facts: Fact[] = algorithm ? [['Algorithm', algorithmName(algorithm)]] : [];
  if (cost) facts.push(['Cost', `${cost.seen} (floor: ${cost.floor})`]);
  if (signIn) facts.push(['Sign-in', signIn.verified ? `verified at ${signIn.path}` : 'not verified']);
  return facts;
}

function row(label: string, value: string, style: Style = 'dim'): string {
  return `  ${paint(style, label.padEnd(LABEL_WIDTH))}${safeText(value)}`;
}

function details({ tests, findings, policy }: TitledReport, facts: Fact[]): string[] {
  const table = [...facts.map((fact) => row(...fact)), row('Policy', policy)];
  const checklist = tests.map(({ title, result }) => row(RESULTS[result][0], title, RESULTS[result][1]));
  const advice = findings.map(({ code, title, message, fix, way }) => [
    `  ${paint('bold', way ? `${safeText(way)}: ${title}` : title)} ${paint('dim', `(${code})`)}`,
    wrap(message, '    '),
    wrap(`Fix: ${fix}`, '    '),
  ]);
  return [table, checklist, ...advice].filter((lines) => lines.length > 0).map((lines) => lines.join('\n'));
}

/** The options can only raise the bar: a failed check never exits with 0. */
export function exitCodeOf(report: Report, options: VerdictOptions): number {
  if (report.grade === null) return EXIT.inconclusive;
  return report.outcome === 'passed' ? (shortfallOf(report, options)?.[1] ?? EXIT.passed) : EXIT.failed;
}

/** Prints a report, with `facts` about where it came from, and sets the exit code to match. */
export function showVerdict(
  report: Report,
  facts: Fact[],
  options: VerdictOptions,
  ending: string[] = [],
): void {
  const shown = titled(report);
  const text = options.json
    ? JSON.stringify(shown, null, 2)
    : [headline(report, options), ...details(shown, [...factsOf(report), ...facts]), ...ending].join('\n\n');
  process.stdout.write(`${text}\n`);
  process.exitCode = exitCodeOf(report, options);
}

export const EXIT_CODES_HELP = `Exit codes:
  0  passed
  1  failed, or under --min-grade
  2  wrong usage
  3  unproven or unreachable`;
