import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { startLoginSite } from '../../check/login-site.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { ROOT, run } from './checkout.ts';

const PROGRAM = `
import { pbkdf2Sync, randomBytes } from 'node:crypto';
import { check, type Grade, inspect, type Report, walk } from 'saltedhashed';

async function hash(password: string): Promise<string> {
  const salt = randomBytes(12).toString('base64url');
  return \`pbkdf2_sha256$600000$\${salt}$\${pbkdf2Sync(password, salt, 600_000, 32, 'sha256').toString('base64')}\`;
}
const ofFunction: Report = await check({ hash });
const grade: Grade | null = ofFunction.grade;
const { signIn } = await check({ url: process.argv[2] ?? '' });
const { matches } = await inspect(await hash('secret'), { password: 'secret' });
console.log(JSON.stringify({ grade, verified: signIn?.verified, matches }));

// @ts-expect-error One of the two is wanted.
export const misuse = () => check({ url: '', hash });

const site = { url: '', username: '', signIn: '/login', account: { url: '', text: '' } };
export const walked = async (): Promise<string[]> => {
  const { ways } = await walk({
    ...site,
    read: async ({ username }) => username,
    setPassword: { change: '/password', admin: { run: ({ newPassword }) => hash(newPassword) } },
  });
  return ways.map(({ name }) => name);
};
// @ts-expect-error A walk needs the way that is named change.
export const noChange = () => walk({ ...site, read: 'cat row', setPassword: {} });
`;

/** Notes every module that is imported. */
const HOOKS = `
import { appendFileSync } from 'node:fs';
export function load(url, context, next) {
  appendFileSync('loaded.txt', url + '\\n');
  return next(url, context);
}`;

it('is a typed library that loads no server or database, when installed from the packed tarball', {
  timeout: 900_000,
}, async () => {
  const cwd = scratchFolder();
  const packed = await run('npm', ['pack', '--json', '--pack-destination', cwd], { cwd: ROOT });
  const [{ filename }] = JSON.parse(packed.slice(packed.indexOf('[')));
  writeFileSync(join(cwd, 'package.json'), '{"type": "module"}');
  await run('npm', ['install', '--no-audit', '--no-fund', join(cwd, filename)], { cwd });

  writeFileSync(join(cwd, 'owner.ts'), PROGRAM);
  const types = ['--typeRoots', join(ROOT, 'node_modules/@types'), '--types', 'node'];
  await run(
    join(ROOT, 'node_modules/.bin/tsc'),
    ['--strict', '--module', 'nodenext', '--target', 'es2023', ...types, 'owner.ts'],
    { cwd },
  );

  writeFileSync(join(cwd, 'hooks.js'), HOOKS);
  writeFileSync(
    join(cwd, 'watch.js'),
    "(await import('node:module')).register('./hooks.js', import.meta.url);",
  );
  const site = await startLoginSite();
  const printed = await run('node', ['--import', './watch.js', 'owner.js', site.endpoint], { cwd });
  expect(JSON.parse(printed)).toEqual({ grade: 'A', verified: true, matches: true });

  const loaded = readFileSync(join(cwd, 'loaded.txt'), 'utf8');
  expect(loaded).toContain('saltedhashed/dist/check/run-check.js');
  expect(loaded).not.toMatch(
    /fastify|mongodb|photostructure|pino|nodemailer|saltedhashed\/dist\/(web|store|service|monitor|cli)\//,
  );
});
