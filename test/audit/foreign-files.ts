import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'vitest';
import { countsOf, refusalOf } from './tables.js';

/** The grades of the table in users.sql. */
export const SAMPLE = { A: 4, B: 1, C: 1, D: 3, F: 3, unknown: 1 };

/** Runs a command with `content` in a file called FILE, and gives what it prints. */
export function runOn(content, command) {
  const folder = mkdtempSync(join(tmpdir(), 'audit-advice-'));
  try {
    writeFileSync(join(folder, 'FILE'), content);
    return execFileSync('sh', ['-c', command], { cwd: folder, maxBuffer: 2 ** 24 });
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export async function expectWorkingAdvice(content, name, counts) {
  const message = await refusalOf(content);
  expect(message).toContain(name);
  expect(message).not.toContain('tulip');
  const [, command] = /Convert it: (.*) \| saltedhashed audit -$/.exec(message);
  expect(await countsOf(runOn(content, command))).toMatchObject(counts);
}
