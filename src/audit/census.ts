import { costAgainstFloor } from '../check/grade/cost.js';
import { POLICY, POLICY_VERSION } from '../check/policy.js';
import { type Finding, GRADES, type Grade, isWorse, type Report } from '../check/report.js';
import { adviceOn, byUrgency } from './advice.js';
import type { Kind } from './count/kinds.js';
import type { Entry } from './count/ledger.js';
import type { Table } from './find/table.js';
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
  /** Each has its `table` when several were judged. */
  first: { table?: string | null; row: number; line: number }[];
}

/** What was counted, so that the owner can catch a wrong guess. */
export interface Place {
  /** Null when the table has no name. */
  table: string | null;
  /** Null when there is only the one column, with no name. */
  column: Label | null;
  /** Where the hash was in rows that had none in `column`. */
  otherColumns: { column: Label; rows: number }[];
  /** The column that gave rows a salt, where none gave them a cost. */
  saltColumn: Label | null;
}

export interface Counts {
  /** Empty, broken and graded rows together. */
  total: number;
  empty: number;
  broken: number;
  /** Rows that the table marks as encrypted, and as the secret of something other than a login. Not in `total`. */
  leftOut: number;
  grades: Record<RowGrade, number>;
}

/** The counts are those of all the tables together. */
export interface Census extends Counts {
  /** Grades are read from what each string says about itself. */
  recomputed: false;
  policy: string;
  /** Commonest first. */
  schemes: SchemeCount[];
  /** Most urgent first. */
  findings: Problem[];
  /** The layout of the file, and the place of the first table. */
  source: Layout & Place;
  tables: (Place & Counts)[];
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

  return count(tables.choose(opened), opened.layout);
}

function placeOf(table: Table): Place {
  const { label, otherColumns, saltColumn } = table.reader();
  return {
    table: table.name === TOP ? null : table.name,
    column: label,
    otherColumns: [...otherColumns].map(([column, rows]) => ({ column, rows })),
    saltColumn,
  };
}

function noCounts(): Counts {
  return { total: 0, empty: 0, broken: 0, leftOut: 0, grades: { A: 0, B: 0, C: 0, D: 0, F: 0, unknown: 0 } };
}

function countRow(counts: Counts, { kind, saltRepeats }: Entry): void {
  counts[kind === 'encrypted' ? 'leftOut' : 'total']++;
  if (typeof kind !== 'string') counts.grades[gradeOf(kind, saltRepeats)]++;
  else if (kind !== 'encrypted') counts[kind]++;
}

function count(chosen: Table[], layout: Layout): Census {
  const totals = noCounts();
  const schemes = new Map<Kind, Tally>();
  const problems = new Map<string, Problem>();

  function note(code: string, { table, saltColumn }: Place, { row, line }: Entry): void {
    const problem = problems.get(code) ?? { code, count: 0, ...adviceOn(code, saltColumn), first: [] };
    if (problem.count++ < ROWS_NAMED) problem.first.push({ ...(chosen.length > 1 && { table }), row, line });
    problems.set(code, problem);
  }

  const tables = chosen.map((table) => {
    const [place, counts] = [placeOf(table), noCounts()];
    for (const entry of table.ledger.entries()) {
      const { kind, saltRepeats, hashRepeats } = entry;
      countRow(counts, entry);
      countRow(totals, entry);
      if (kind === 'broken') note('broken', place, entry);
      if (typeof kind === 'string') continue;
      const tally = schemes.get(kind) ?? { ownSalt: 0, sharedSalt: 0 };
      tally[saltRepeats ? 'sharedSalt' : 'ownSalt']++;
      schemes.set(kind, tally);
      for (const code of kind.problems) note(code, place, entry);
      if (saltRepeats) note('salt-reused', place, entry);
      if (hashRepeats) note('hash-repeated', place, entry);
    }
    return { ...place, ...counts };
  });

  return {
    ...totals,
    recomputed: false,
    policy: POLICY_VERSION,
    schemes: listSchemes(schemes),
    findings: [...problems.values()].sort(byUrgency),
    source: { ...layout, ...placeOf(chosen[0] as Table) },
    tables,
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
