import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { createReadStream, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { takeCensus } from '../../src/audit/census.js';
import { UnreadableExport } from '../../src/audit/read/export.js';

export const FIXTURES = fileURLToPath(new URL('../fixtures/audit/', import.meta.url));

// An audit recomputes nothing, so these only have to be well-formed. Each seed gives its own salt.
const bytes = (seed) => createHash('sha512').update(String(seed)).digest();
const base64 = (seed, length) => bytes(seed).toString('base64', 0, length).replaceAll('=', '');
const crypt64 = (seed, length) => base64(seed, 60).replaceAll('+', '.').slice(0, length);

export const bcrypt = (seed, cost = '12', salt = seed) =>
  `$2b$${cost}$${crypt64(`salt ${salt}`, 21)}e${crypt64(seed, 30)}y`;
export const argon2 = (seed) =>
  `$argon2id$v=19$m=65536,t=3,p=4$${base64(`salt ${seed}`, 16)}$${base64(seed, 32)}`;
export const pbkdf2 = (seed, iterations) =>
  `pbkdf2_sha256$${iterations}$${bytes(seed).toString('hex', 0, 11)}$${base64(seed, 32)}=`;
export const hex = (seed, length) => bytes(seed).toString('hex', 0, length);
export const md5 = (seed) => hex(seed, 16);

export const lines = (...rows) => `${rows.join('\n')}\n`;

export function censusOf(content, { chunkSize = 65_536, ...wanted } = {}) {
  const whole = Buffer.from(content);
  function* chunks() {
    for (let at = 0; at < whole.length; at += chunkSize) yield whole.subarray(at, at + chunkSize);
  }
  return takeCensus(Readable.from(chunks()), wanted);
}

export const fixture = (name) => readFileSync(join(FIXTURES, name));

export const censusOfFile = (path, wanted) => takeCensus(createReadStream(path), { path, ...wanted });

export const many = (length, make) => Array.from({ length }, (_, index) => make(index));

export const insert = (table, columns, ...values) =>
  `INSERT INTO ${table} ${columns && `(${columns})`} VALUES (${values.map((value) => `'${value}'`)});\n`;

export const jsonLines = (...documents) => lines(...documents.map((document) => JSON.stringify(document)));

/** The message with which an export is refused. */
export async function refusalOf(content, options) {
  const result = await censusOf(content, options).catch((error) => error);
  if (!(result instanceof UnreadableExport))
    assert.fail(`not refused: ${result.stack ?? JSON.stringify(result)}`);
  return result.message;
}

/** The counts that are not zero. */
export const countsOf = async (content, options) => countsIn(await censusOf(content, options));

export function countsIn({ grades, empty, broken, leftOut }) {
  const counts = Object.entries({ ...grades, empty, broken, leftOut });
  return Object.fromEntries(counts.filter(([, count]) => count > 0));
}

export function problem(census, code) {
  return census.findings.find((finding) => finding.code === code);
}

/** A census without what depends on the file's layout. */
export function withoutLayout({ source: _, tables: __, findings, ...counts }) {
  return {
    ...counts,
    findings: findings.map((each) => ({ ...each, first: each.first.map(({ row }) => row) })),
  };
}
