import { costAgainstFloor } from '../check/grade/cost.js';
import { POLICY, POLICY_VERSION } from '../check/policy.js';
import { type Finding, GRADES, type Grade, isWorse, type Report } from '../check/report.js';
import { adviceOn, byUrgency } from './advice.js';
import type { Kind } from './count/kinds.js';
import type { Entry } from './count/ledger.js';
import { Tables, type Wanted } from './find/tables.js';
import type { Label } from './names.js';
import { type Layout, TOP } from './read/export.js';
import { openExport } from './read/open.js';

/** A stored string cannot earn the `+`, which takes probes. */
export type RowGrade = Exclude<Grade, 'A+'> | 'unknown';

export interface SchemeCount extends Pick<Report, 'algorithm' | 'parameters'> {
  format: string;
  /** The parameters in words. */
  cost: string | null;
  grade: RowGrade;
  /** The codes of the findings that explain the grade. */
  problems: string[];
  count: number;
}

export interface Problem extends Finding {
  count: number;
  first: { row: number; line: number }[];
}

/** What was counted, so that the owner can catch a wrong guess. */
export interface Source extends Layout {
  /** Null when the table has no name. */
  table: string | null;
  /** Null when there is only the one column, with no name. */
  column: Label | null;
  /** Where the hash was in rows that had none in `column`. */
  otherColumns: { column: Label; rows: number }[];
  /** The column that gave rows a salt, where none gave them a cost. */
  saltColumn: Label | null;
}

export interface Census {
  /** Empty, broken and graded rows together. */
  total: number;
  empty: number;
  broken: number;
  grades: Record<RowGrade, number>;
  /** Grades are read from what each string says about itself. */
  recomputed: false;
  policy: string;
  /** Commonest first. */
  schemes: SchemeCount[];
  /** Most urgent first. */
  findings: Problem[];
  source: Source;
}

export interface CensusOptions extends Wanted {
  /** The file that the bytes come from, if any. SQLite reads a database in place. */
  path?: string | undefined;
  onProgress?: ((rows: number) => void) | undefined;
}

interface Tally {
  ownSalt: number;
  sharedSalt: number;
}

const ROWS_NAMED = 5;

/** Counts the rows of an export. Throws UnreadableExport when it cannot tell where the passwords are. */
export async function takeCensus(bytes: AsyncIterable<Buffer>, options: CensusOptions = {}): Promise<Census> {
  const tables = new Tables(options);
  const request = { column: options.column, wants: (table: string) => tables.wants(table) };
  const opened = await openExport(bytes, options.path, request);
  let rowsRead = 0;
  for await (const batch of opened.rows) {
    for (const row of batch) tables.add(row, opened);
    rowsRead += batch.length;
    if (rowsRead > 0) options.onProgress?.(rowsRead);
  }

  const table = tables.choose(opened);
  const { label, otherColumns, saltColumn } = table.reader();
  return count(table.ledger.entries(), {
    ...opened.layout,
    table: table.name === TOP ? null : table.name,
    column: label,
    otherColumns: [...otherColumns].map(([column, rows]) => ({ column, rows })),
    saltColumn,
  });
}

function count(entries: Iterable<Entry>, source: Source): Census {
  const totals = { total: 0, empty: 0, broken: 0 };
  const grades: Census['grades'] = { A: 0, B: 0, C: 0, D: 0, F: 0, unknown: 0 };
  const schemes = new Map<Kind, Tally>();
  const problems = new Map<string, Problem>();

  function note(code: string, { row, line }: Entry): void {
    const problem = problems.get(code) ?? { code, count: 0, ...adviceOn(code, source.saltColumn), first: [] };
    if (problem.count++ < ROWS_NAMED) problem.first.push({ row, line });
    problems.set(code, problem);
  }

  for (const entry of entries) {
    const { kind, saltRepeats, hashRepeats } = entry;
    totals.total++;
    if (typeof kind === 'string') {
      totals[kind]++;
      if (kind === 'broken') note('broken', entry);
      continue;
    }
    grades[gradeOf(kind, saltRepeats)]++;
    const tally = schemes.get(kind) ?? { ownSalt: 0, sharedSalt: 0 };
    tally[saltRepeats ? 'sharedSalt' : 'ownSalt']++;
    schemes.set(kind, tally);
    for (const code of kind.problems) note(code, entry);
    if (saltRepeats) note('salt-reused', entry);
    if (hashRepeats) note('hash-repeated', entry);
  }

  return {
    ...totals,
    grades,
    recomputed: false,
    policy: POLICY_VERSION,
    schemes: listSchemes(schemes),
    findings: [...problems.values()].sort(byUrgency),
    source,
  };
}

function gradeOf(kind: Kind, saltRepeats: boolean): RowGrade {
  const ceiling = POLICY.findings['salt-reused'];
  const lowered = saltRepeats && (kind.grade === null || isWorse(ceiling, kind.grade));
  const grade = lowered ? ceiling : kind.grade;
  return grade === 'A+' ? 'A' : (grade ?? 'unknown');
}

function listSchemes(schemes: Map<Kind, Tally>): SchemeCount[] {
  const rank = (grade: RowGrade): number => (grade === 'unknown' ? GRADES.length : GRADES.indexOf(grade));
  return [...schemes]
    .flatMap(([kind, { ownSalt, sharedSalt }]) => {
      const { format, algorithm, parameters, problems } = kind;
      const scheme = { format, algorithm, parameters, cost: costAgainstFloor(kind)?.seen ?? null };
      return [
        { ...scheme, grade: gradeOf(kind, false), problems, count: ownSalt },
        { ...scheme, grade: gradeOf(kind, true), problems: [...problems, 'salt-reused'], count: sharedSalt },
      ];
    })
    .filter(({ count }) => count > 0)
    .sort((a, b) => b.count - a.count || rank(a.grade) - rank(b.grade));
}
