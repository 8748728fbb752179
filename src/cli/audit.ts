import { createReadStream } from 'node:fs';
import type { Readable } from 'node:stream';
import { Command } from 'commander';
import { type Census, takeCensus } from '../audit/census.js';
import { counted, describeCensus } from '../audit/describe.js';
import { UnreadableExport } from '../audit/read/export.js';
import { judge } from '../audit/verdict.js';
import type { Grade } from '../check/report.js';
import { UsageError } from '../usage-error.js';
import { EXIT } from './exit.js';
import { minGradeOption } from './terminal/min-grade.js';
import { safeText } from './terminal/safe-text.js';

interface AuditOptions {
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
    .argument('<file>', 'CSV, TSV, JSON, JSON Lines or one hash a line; - for standard input')
    .option('--column <name>', 'the password column, by name or by number from 1')
    .addOption(minGradeOption('exit with 1 when a row is worse than this, or 3 when one has no grade'))
    .option('--json', 'print the census as JSON')
    .action(audit);
}

async function audit(file: string, { column, minGrade, json }: AuditOptions): Promise<void> {
  const census = await readCensus(file === '-' ? process.stdin : createReadStream(file), column);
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

async function readCensus(input: Readable, column: string | undefined): Promise<Census> {
  const progress = process.stderr.isTTY ? progressLine() : undefined;
  try {
    return await takeCensus(input, { column, onProgress: progress?.show });
  } catch (error) {
    if (error instanceof UnreadableExport) throw new UsageError(safeText(error.message));
    const { syscall, code = '' } = error as NodeJS.ErrnoException;
    throw syscall ? new UsageError(FILE_PROBLEMS[code] ?? `The file could not be read (${code}).`) : error;
  } finally {
    progress?.clear();
    // After a refusal, a pipe that is still being written would keep the process alive.
    input.destroy();
  }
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
