import bcrypt from 'bcrypt';
import { describe, expect, it } from 'vitest';
import { safeText } from '../../src/cli/terminal/safe-text.js';
import { runCli } from '../support/cli.js';

const PASSWORD = 'pä$$:wörd ';
const HASH = bcrypt.hashSync(PASSWORD, 7);

async function inspect(hash, input) {
  const args = ['inspect', hash, '--json', ...(input === undefined ? [] : ['--password-stdin'])];
  const { code, stdout } = await runCli(args, { input });
  return { code, ...JSON.parse(stdout) };
}

describe.concurrent('inspect', () => {
  it('marks a grade as read when there is no password', async () => {
    const report = await inspect(HASH);
    expect(report).toMatchObject({ code: 0, grade: 'B', parameters: { cost: 7 }, recomputed: false });
    expect(report).not.toHaveProperty('matches');
    expect((await runCli(['inspect', HASH])).stdout).toContain('read, not recomputed');
  });

  it.for(['', '\n', '\r\n'])('recomputes from a password that ends in %j', async (ending) => {
    expect(await inspect(HASH, PASSWORD + ending)).toMatchObject({
      code: 0,
      matches: true,
      recomputed: true,
    });
  });

  it.for([`${PASSWORD}\n\n`, PASSWORD.trim()])('does not pass the wrong password %j', async (input) => {
    expect(await inspect(HASH, input)).toMatchObject({ code: 3, outcome: 'unproven', matches: false });
  });

  it('recomputes with a stand-in pepper', async () => {
    const args = ['inspect', bcrypt.hashSync('secretxxx', 4), '--password-stdin', '--pepper-length', '3'];
    expect((await runCli(args, { input: 'secret' })).stdout).toMatch(/the password matches.*\(peppered\)/s);
  });

  it('reads a whole 2014 answer', async () => {
    const answer = JSON.stringify({ algorithm: 'BCRYPT', hash: HASH, salt: null, algorithmDetails: null });
    expect(await inspect(answer, PASSWORD)).toMatchObject({ grade: 'B', matches: true });
  });

  it('claims no recomputation of a scheme that it knows only by shape', async () => {
    const report = await inspect('$1$Smc6MRzt$HWjYn0GCgDoT9p0ph4Ljp.', 'Tr4il-mix_on-Sundays');
    expect(report).toMatchObject({ code: 1, grade: 'D', matches: false, recomputed: false });
  });

  it('suggests quotes for what a shell leaves of a hash', async () => {
    expect(await runCli(['inspect', 'b0.nzyZt8/uc2ZyVxi'])).toMatchObject({
      code: 3,
      stdout: expect.stringContaining('single quotes'),
    });
  });

  it.for([
    [[''], '', 'empty'],
    [[HASH, '--pepper-length', '8'], '', 'needs --password-stdin'],
    [[HASH, '--pepper-length', '1025'], '', 'from 1 to 1024'],
    [[HASH, '--password-stdin'], '', 'standard input is empty'],
    [[HASH, '--password-stdin'], 'x'.repeat(5000), 'over 4096 bytes'],
  ])('refuses unusable input, case %#', async ([args, input, words]) => {
    expect(await runCli(['inspect', ...args], { input })).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(words),
    });
  });
});

it('shows controls and direction overrides as escapes, and leaves other text alone', () => {
  expect(safeText('é🔑\u001b[2J\r\n\u009b\u202e')).toBe('é🔑\\x1b[2J\\x0d\\x0a\\x9b\\u{202e}');
});
