import assert from 'node:assert';
import { execFileSync } from 'node:child_process';
import { randomBytes, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { appendFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import bcrypt from 'bcrypt';
import { spellingsOfPassword } from '../src/check/leaks/spellings.js';
import { spawnCli } from '../test/support/cli.js';
import { listen } from '../test/support/loopback.js';
import {
  atMost,
  inTurns,
  type Measurement,
  millisecondsOf,
  REPORT_PEAK_MEMORY,
  reported,
} from './measurement.js';

const FIRST = 'the first password';
const LOGIN = '<form method="post"><input name="username"><input name="password" type="password"></form>';
const CHANGE =
  '<form method="post"><input name="old" type="password"><input name="new" type="password"></form>';

interface Walked {
  codes: string[];
  passwords: string[];
  wholeMs: number;
  answeringMs: number;
  searchMs: number;
  megabytes: number;
}

/** Runs the whole command against a site that checks the old password at each change, as real ones do. */
async function walk(folder: string, cost: number, search: Record<string, string> = {}): Promise<Walked> {
  const passwords: string[] = [];
  let [stored, session, answeringMs] = [await bcrypt.hash(FIRST, cost), randomUUID(), 0];
  writeFileSync(join(folder, 'row'), stored);
  const site = await listen(async ({ url, headers }, response, body) => {
    const startedAt = performance.now();
    const { password, old, new: next } = Object.fromEntries(new URLSearchParams(body));
    if (password && (await bcrypt.compare(password, stored)))
      response.setHeader('set-cookie', `id=${session}`);
    if (old && (await bcrypt.compare(old, stored))) {
      [stored, session] = [await bcrypt.hash(next, cost), randomUUID()];
      response.setHeader('set-cookie', `id=${session}`);
      writeFileSync(join(folder, 'row'), stored);
      if (passwords.push(next) === 1) writeFileSync(join(folder, 'leak'), next);
    }
    response.end(url === '/login' ? LOGIN : headers.cookie === `id=${session}` ? `Welcome ${CHANGE}` : '');
    answeringMs += performance.now() - startedAt;
  });
  const file = {
    url: site.url,
    username: 'probe',
    signIn: '/login',
    account: { url: '/account', text: 'Welcome' },
  };
  writeFileSync(
    join(folder, 'site.yml'),
    JSON.stringify({ ...file, read: 'cat row', setPassword: { change: '/account' }, search }),
  );

  const startedAt = performance.now();
  const env = { SALTEDHASHED_PASSWORD: FIRST, NODE_OPTIONS: `--import=${encodeURI(REPORT_PEAK_MEMORY)}` };
  const child = spawnCli(['walk', join(folder, 'site.yml'), '--json', '--verbose'], { env });
  let [searchedAt, lastLine] = [0, ''];
  child.stderr.on('data', (lines) => {
    if (lines.includes('searching')) searchedAt = performance.now();
    lastLine = String(lines).split('\n').at(-1) ?? '';
  });
  const [json] = await Promise.all([text(child.stdout), once(child, 'close')]);
  const endedAt = performance.now();
  await site.close();
  const { signIn, findings } = JSON.parse(json);
  assert(signIn.verified, json);
  const codes = findings.map(({ code }: { code: string }) => code);
  const times = { wholeMs: endedAt - startedAt, answeringMs, searchMs: endedAt - searchedAt };
  return { codes, passwords, ...times, megabytes: (Number(lastLine) * 1024) / 1e6 };
}

/** An access log with a random token on each line. */
function writeLog(path: string): void {
  const line = (): string =>
    `2026-03-01T10:00:00Z INFO POST /orders/${randomUUID()} 200 session=${randomBytes(24).toString('base64url')} agent="Mozilla/5.0 (X11; Linux x86_64)"\n`;
  const block = Buffer.from(Array.from({ length: 100_000 }, line).join('')).subarray(0, 1e7);
  for (let written = 0; written < 1e9; written += block.length) appendFileSync(path, block);
}

async function search(folder: string): Promise<Measurement[]> {
  writeLog(join(folder, 'log'));
  // The pause makes the two halves of a password arrive as two chunks.
  const log = 'cat log; head -c 10 leak; sleep 0.02; tail -c +11 leak';
  const { codes, passwords, searchMs, megabytes } = await walk(folder, 4, { log });
  assert(codes.includes('password-leaked'), 'the search missed the password');

  // A raw digest may hold a line break, which would end grep's pattern.
  const patterns = passwords
    .flatMap(spellingsOfPassword)
    .flatMap(([, bytes]) => (bytes.includes('\n') ? [] : [bytes, Buffer.from('\n')]));
  writeFileSync(join(folder, 'patterns'), Buffer.concat(patterns));
  const grep = ['--fixed-strings', '--text', '--count', '--file=patterns', 'log', 'leak'];
  const grepMs = await millisecondsOf(async () =>
    execFileSync('grep', grep, { cwd: folder, env: { ...process.env, LC_ALL: 'C' } }),
  );
  return [
    atMost('search of 1 GB, over grep -F with the same patterns', searchMs / grepMs, 'times', 2),
    reported('search of 1 GB', searchMs / 1000, 's'),
    atMost('peak memory of that walk', megabytes, 'MB', 150),
  ];
}

async function overSite(folder: string): Promise<Measurement[]> {
  const [ratio] = await inTurns(3, [
    () => walk(folder, 12).then(({ wholeMs, answeringMs }) => wholeMs / answeringMs),
  ]);
  return [atMost("walk of a bcrypt-12 site, over the site's own time", ratio, 'times', 1.35)];
}

function inAFolder(measure: (folder: string) => Promise<Measurement[]>): Promise<Measurement[]> {
  const folder = mkdtempSync(join(tmpdir(), 'saltedhashed-bench-'));
  return measure(folder).finally(() => rmSync(folder, { recursive: true }));
}

export const measureWalk = (): Promise<Measurement[]> => inAFolder(overSite);
export const measureSearch = (): Promise<Measurement[]> => inAFolder(search);
