import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { atMost, type Measurement, REPORT_PEAK_MEMORY } from './measurement.js';

interface Run {
  seconds: number;
  megabytes: number;
  stdout: string;
}

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const ROUNDS = 2;
const [SMALL, LARGE] = [100_000, 1_000_000];

/** One row in this many repeats the row before it, so that repeat detection has something to find. */
const REPEAT_EVERY = 100;

/** mysqldump starts a new INSERT once its line is this long. */
const INSERT_LENGTH = 1024 * 1024;

const BARE_PASS = `
  import { createReadStream } from 'node:fs';
  import { parse } from 'csv-parse';
  let records = 0;
  createReadStream(process.argv[1]).pipe(parse())
    .on('data', () => records++)
    .on('end', () => console.log(records));`;

/** Well-formed strings with made-up digests, in the mix of a table that has been through a migration. */
function storedString(seed: number): string {
  const bytes = createHash('sha512').update(String(seed)).digest();
  const base64 = (start: number, end: number): string =>
    bytes.toString('base64', start, end).replaceAll('=', '');
  const crypt = base64(0, 60).replaceAll('+', '.');
  if (seed % 10 < 4) return `$2b$12$${crypt.slice(0, 21)}e${crypt.slice(21, 51)}y`;
  if (seed % 10 < 7) return `$argon2id$v=19$m=65536,t=3,p=4$${base64(0, 16)}$${base64(16, 48)}`;
  if (seed % 10 < 9) return `pbkdf2_sha256$260000$${bytes.toString('hex', 0, 11)}$${base64(16, 48)}=`;
  return bytes.toString('hex', 0, 16);
}

function passwordOf(id: number): string {
  return storedString(id % REPEAT_EVERY === 2 ? id - 1 : id);
}

function* csv(rows: number): Generator<string> {
  let text = 'id,email,password_hash,created_at\n';
  for (let id = 1; id <= rows; id++) {
    const password = passwordOf(id);
    text += `${id},user${id}@shop.example,${password.includes(',') ? `"${password}"` : password},2026-03-01 12:00:00\n`;
    if (id % 1000 === 0 || id === rows) {
      yield text;
      text = '';
    }
  }
}

function* mysqldump(rows: number): Generator<string> {
  yield '-- MySQL dump 10.13\nCREATE TABLE `users` (`id` int, `email` text, `password_hash` text, `created_at` datetime);\n';
  let values = '';
  for (let id = 1; id <= rows; id++) {
    values += `,(${id},'user${id}@shop.example','${passwordOf(id)}','2026-03-01 12:00:00')`;
    if (values.length >= INSERT_LENGTH || id === rows) {
      yield `INSERT INTO \`users\` VALUES ${values.slice(1)};\n`;
      values = '';
    }
  }
}

async function runNode(args: string[]): Promise<Run> {
  const started = performance.now();
  const { stdout, stderr } = await promisify(execFile)(
    process.execPath,
    ['--import', REPORT_PEAK_MEMORY, ...args],
    { cwd: ROOT },
  );
  return { seconds: (performance.now() - started) / 1000, megabytes: (Number(stderr) * 1024) / 1e6, stdout };
}

/** A fast run counts only if it got the census right. */
async function runAudit(file: string, rows: number): Promise<Run> {
  const run = await runNode(['bin/saltedhashed.cjs', 'audit', file, '--json']);
  const { total, broken, grades } = JSON.parse(run.stdout);
  if (total !== rows || broken + grades.unknown > 0 || grades.D !== (2 * rows) / REPEAT_EVERY) {
    throw new Error(`audit miscounted ${rows} rows: ${JSON.stringify({ total, broken, grades })}`);
  }
  return run;
}

async function runBarePass(file: string, rows: number): Promise<Run> {
  const run = await runNode(['--input-type=module', '--eval', BARE_PASS, file]);
  if (Number(run.stdout) !== rows + 1) throw new Error(`csv-parse read ${run.stdout.trim()} records`);
  return run;
}

/** Times whole commands. They take turns and each keeps its best time, so a busy spell favours none. */
export async function measureAudit(): Promise<Measurement[]> {
  const directory = await mkdtemp(join(tmpdir(), 'audit-bench-'));
  try {
    const write = async (name: string, text: Iterable<string>): Promise<string> => {
      await pipeline(text, createWriteStream(join(directory, name)));
      return join(directory, name);
    };
    const [smallFile, largeFile] = [
      await write('small.csv', csv(SMALL)),
      await write('large.csv', csv(LARGE)),
    ];
    const smallDump = await write('small.sql', mysqldump(SMALL));
    const largeDump = await write('large.sql', mysqldump(LARGE));

    const [small, large, bare, smallSql, largeSql]: Run[][] = [[], [], [], [], []];
    for (let round = 0; round < ROUNDS; round++) {
      small.push(await runAudit(smallFile, SMALL));
      large.push(await runAudit(largeFile, LARGE));
      bare.push(await runBarePass(largeFile, LARGE));
      smallSql.push(await runAudit(smallDump, SMALL));
      largeSql.push(await runAudit(largeDump, LARGE));
    }
    const best = (of: Run[]): number => Math.min(...of.map(({ seconds }) => seconds));
    const peak = (of: Run[]): number => Math.max(...of.map(({ megabytes }) => megabytes));
    return [
      atMost('audit: a million rows against 100,000', best(large) / best(small), 'times', 11),
      atMost('audit: a million rows against a bare csv-parse pass', best(large) / best(bare), 'times', 3),
      atMost('audit: peak memory for a million rows', peak(large), 'MB', 250),
      atMost('audit: a million-row mysqldump against 100,000', best(largeSql) / best(smallSql), 'times', 11),
      atMost('audit: peak memory for a million-row mysqldump', peak(largeSql), 'MB', 250),
    ];
  } finally {
    await rm(directory, { recursive: true });
  }
}
