import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { expect, it } from 'vitest';

/** Imports point down this list, or stay in their row. Other files at the top of src/ are below them all. */
const ROOMS = [
  ['cli', 'index.ts'],
  ['service', 'walk'],
  ['web', 'audit'],
  ['monitor'],
  ['accounts'],
  ['sites'],
  ['store'],
  ['check'],
  ['browse'],
  ['net'],
  ['hashes'],
  ['config'],
  [''],
];

/** What only one part of the program may touch. */
const RESERVED = [
  [/^(fastify|@fastify\/)/, /^(web|service|walk\/endpoint)\//],
  [/^mongodb$/, /^store\/mongo\//],
  [/^@photostructure\/sqlite$/, /^(store\/sqlite|audit\/read|walk\/account)\//],
  [/^store\/(mongo|sqlite)\//, /^(store\/(mongo|sqlite)|service)\//],
  [/^(htmlparser2|tough-cookie|@exodus\/.*)$/, /^browse\//],
  [/^(bcrypt|argon2)$/, /^(hashes|cli\/demo)\//],
  [/^hashes\//, /^(hashes|check|audit|walk|monitor|service|cli)\/|^index/],
  [/^(nodemailer|node:(https?|tls|dns|dgram))/, /^(net|cli\/demo)\//],
  [/^(net|store|monitor|sites|accounts)\//, /^(?!audit\/)/],
];

const SOURCE = new URL('../src/', import.meta.url);
const files = readdirSync(SOURCE, { recursive: true })
  .map((file) => file.replaceAll('\\', '/'))
  .filter((file) => file.endsWith('.ts'));
/** Names, types and validators from node:http, none of which can open a socket. */
const HARMLESS =
  /\{( (STATUS_CODES|IncomingMessage|validateHeader\w+),?)+ \} (from |= process.getBuiltinModule\()'node:http'/g;
const sourceOf = (file) => readFileSync(new URL(file, SOURCE), 'utf8').replace(HARMLESS, '');
const imports = files.flatMap((file) =>
  [...sourceOf(file).matchAll(/(?:\bfrom |\bimport\(|getBuiltinModule\()'([^']+)'/g)].map(([, name]) => {
    const own = name.startsWith('.');
    return { file, own, target: own ? posix.join(posix.dirname(file), name) : name };
  }),
);
const levelOf = (path) =>
  ROOMS.findIndex((row) => row.includes(path.includes('/') || path === 'index.ts' ? path.split('/')[0] : ''));

it('has every file in a known room', () => {
  expect(imports.length).toBeGreaterThan(files.length);
  expect(files.filter((file) => levelOf(file) < 0)).toEqual([]);
});

it('imports only downwards', () => {
  expect(imports.filter(({ file, own, target }) => own && levelOf(target) < levelOf(file))).toEqual([]);
});

it.each([
  ['check/recompute/', /^check\/(ask|grade)\//],
  ['check/ask/', /^check\/grade\//],
  ['service/', /^walk\//],
  ['walk/', /^(service|web|monitor|accounts|sites|store)\//],
])('keeps %s from importing %s', (folder, barred) => {
  const own = imports.filter(({ file }) => file.startsWith(folder));
  expect(own).not.toEqual([]);
  expect(own.filter(({ target }) => barred.test(target))).toEqual([]);
});

it.each(RESERVED)('keeps %s to %s', (what, where) => {
  const uses = imports.filter(({ target }) => what.test(target));
  expect(uses).not.toEqual([]);
  expect(uses.filter(({ file }) => !where.test(file))).toEqual([]);
});
