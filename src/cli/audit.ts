import { createReadStream } from 'node:fs';
import { Command, InvalidArgumentError } from 'commander';
import { type Census, type CensusOptions, takeCensus } from '../audit/census.js';
import { counted, describeCensus } from '../audit/describe.js';
import { UnreadableExport } from '../audit/read/export.js';
import { judge } from '../audit/verdict.js';
import type { Grade } from '../check/report.js';
import { UsageError } from '../usage-error.js';
import { EXIT } from './exit.js';
import { minGradeOption } from './terminal/min-grade.js';
import { safeText } from './terminal/safe-text.js';

interface AuditOptions {
  table?: string[];
  column?: string;
  minGrade?: Grade;
  json?: boolean;
}

const EXIT_FOR = { passed: EXIT.passed, failed: EXIT.failed, unproven: EXIT.inconclusive } as const;

// The path is left out on purpose: someone who mistakes audit for inspect has typed a hash there.
const FILE_PROBLEMS: Record<string, string> = {
  ENOENT: 'There is no such file. Give the path of an export, or - to read standard input.',
  EISDIR: 'That is a folder. Give the path of the exported file.',
  EACCES: 'You have no permission to read that file.',
};

export function auditCommand(): Command {
  return new Command('audit')
    .description('count the rows of an exported password column by scheme, cost and grade')
    .argument(
      '<file>',
      'CSV, JSON, YAML, an SQL dump, a SQLite file, LDIF, htpasswd or a list; - for standard input',
    )
    .option(
      '--table <name>',
      'a table of logins, in place of all that are found; repeat it for more',
      oneMore,
    )
    .option('--column <name>', 'the password column, by name or by number from 1', onlyOnce)
    .addOption(minGradeOption('exit with 1 when a row is worse than this, or 3 when one has no grade'))
    .option('--json', 'print the census as JSON')
    .action(audit);
}

function oneMore(name: string, earlier: string[] = []): string[] {
  return [...earlier, name];
}

/** Judging the last alone could pass a table whose other column is weak. */
function onlyOnce(name: string, earlier: string | undefined): string {
  if (earlier === undefined || earlier === name) return name;
  throw new InvalidArgumentError(
    'Give --column once. It holds for every table, so audit other columns in another run.',
  );
}

async function audit(file: string, { table, column, minGrade, json }: AuditOptions): Promise<void> {
  const census = await readCensus({ table, column, path: file === '-' ? undefined : file });
  const verdict = minGrade && judge(census, minGrade);
  const lines = json
    ? JSON.stringify({ ...census, outcome: verdict?.outcome }, null, 2)
        .split('\n')
        .map(safeJson)
    : [...describeCensus(census), ...(verdict ? ['', verdict.reason] : [])].map(safeText);
  process.stdout.write(`${lines.join('\n')}\n`);
  process.exitCode = EXIT_FOR[verdict?.outcome ?? 'passed'];
}

/** JSON.stringify leaves some controls raw, and a column's name could hold them. */
function safeJson(line: string): string {
  return line.replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

async function readCensus(options: CensusOptions): Promise<Census> {
  const input = options.path === undefined ? process.stdin : createReadStream(options.path);
  const progress = process.stderr.isTTY ? progressLine() : undefined;
  try {
    return await takeCensus(input, { ...options, onProgress: progress?.show });
  } catch (error) {
    // Any other error would end in status 1, which says that a row is worse.
    throw new UsageError(safeText(explain(error as Error)));
  } finally {
    progress?.clear();
    // After a refusal, a pipe that is still being written would keep the process alive.
    input.destroy();
  }
}

/** Only our own messages are shown, since a library's may quote a cell. */
function explain(error: NodeJS.ErrnoException): string {
  if (error instanceof UnreadableExport) return error.message;
  if (/allocat|out of memory/i.test(error.message) && !error.syscall) {
    return 'The audit ran out of memory, and has judged nothing. It needs about 100 MB, and 50 MB more for each million rows.';
  }
  return FILE_PROBLEMS[error.code ?? ''] ?? `The file could not be read (${error.code ?? error.name}).`;
}

function progressLine(): { show: (rows: number) => void; clear: () => void } {
  const draw = (text: string): void => void process.stderr.write(`\r\x1b[K${text}`);
  let drawnAt = Number.NEGATIVE_INFINITY;
  return {
    show(rows) {
      if (performance.now() - drawnAt < 100) return;
      drawnAt = performance.now();
      draw(`Read ${counted(rows, 'row')}…`);
    },
    clear: () => draw(''),
  };
}
