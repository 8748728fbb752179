import { describe, expect, it } from 'vitest';
import { algorithmName } from '../../src/check/algorithm-name.js';
import { costAgainstFloor } from '../../src/check/grade/cost.js';
import { readStored } from '../../src/check/read-stored.js';

const zeros = (bytes) => Buffer.alloc(bytes).toString('base64').replaceAll('=', '');
const phc = (head, saltBytes = 16, digestBytes = 32) => `$${head}$${zeros(saltBytes)}$${zeros(digestBytes)}`;
const gradeOf = (...parts) => readStored(phc(...parts)).grade;

describe('the floor', () => {
  it.each([
    [47_104, 1],
    [19_456, 2],
    [12_288, 3],
    [9216, 4],
    [7168, 5],
  ])('of Argon2 is met by m=%i t=%i and not by a KiB less', (m, t) => {
    expect([m, m - 1].map((memory) => gradeOf(`argon2id$v=19$m=${memory},t=${t},p=1`))).toEqual(['A', 'B']);
  });

  it.each([
    [17, 1],
    [16, 2],
    [15, 3],
    [14, 5],
    [13, 10],
  ])('of scrypt is met by N=2^%i p=%i, or the same N·r, and not by half of it', (ln, p) => {
    const costs = [`ln=${ln},r=8`, `ln=${ln - 1},r=16`, `ln=${ln - 1},r=8`];
    expect(costs.map((cost) => gradeOf(`scrypt$${cost},p=${p}`))).toEqual(['A', 'A', 'B']);
  });

  it.each([
    ['sha1', 1_400_000],
    ['sha224', 600_000],
    ['sha256', 600_000],
    ['sha384', 220_000],
    ['sha512', 220_000],
  ])('of PBKDF2 with %s is %i, and a tenth of it parts B from C', (name, floor) => {
    const counts = [floor, floor - 1, floor / 10, floor / 10 - 1];
    expect(counts.map((i) => gradeOf(`pbkdf2-${name}$i=${i}`))).toEqual(['A', 'B', 'B', 'C']);
  });

  it('of bcrypt is cost 10', () => {
    const grades = ['10', '09', '07', '06'].map((cost) => readStored(`$2y$${cost}$${'.'.repeat(53)}`).grade);
    expect(grades).toEqual(['A', 'B', 'B', 'C']);
  });

  it('asks three passes of Argon2i, whatever its memory', () => {
    expect([2, 3].map((t) => gradeOf(`argon2i$v=19$m=262144,t=${t},p=1`))).toEqual(['B', 'A']);
  });

  it('gives nothing for many passes over a tiny memory', () => {
    expect(gradeOf('argon2id$v=19$m=512,t=1000,p=1')).toBe('C');
  });
});

it('grades a salt and a digest by their bytes', () => {
  const head = 'pbkdf2-sha256$i=600000';
  expect([8, 7, 4, 3, 0].map((bytes) => gradeOf(head, bytes))).toEqual(['A', 'B', 'B', 'D', 'D']);
  expect([16, 15].map((bytes) => gradeOf(head, 16, bytes))).toEqual(['A', 'F']);
});

it("names the value needed, and the framework's setting", () => {
  const [finding] = readStored(`{bcrypt}$2a$08$${'.'.repeat(53)}`).findings;
  expect(finding.message).toBe('bcrypt cost 8; the floor is 10.');
  expect(finding.fix).toContain('BCryptPasswordEncoder');
});

it.each([
  ['bcrypt', { cost: 12 }, { work: 4, atFloor: true, seen: 'cost 12', floor: 'cost 10' }],
  [
    'scrypt',
    { N: 8192, r: 8, p: 2 },
    { work: 0.2, atFloor: false, seen: 'N=8192, r=8, p=2', floor: 'N=65536, r=8, p=2' },
  ],
  [
    'argon2i',
    { m: 35_840, t: 1, p: 1, version: 19 },
    { work: 1, atFloor: false, seen: 'm=35840 KiB, t=1', floor: 'm=12288 KiB, t=3' },
  ],
  ['bcrypt', {}, null],
  ['md5', {}, null],
  [null, {}, null],
])('sets %s %j against its floor', (algorithm, parameters, expected) => {
  expect(costAgainstFloor({ algorithm, parameters })).toEqual(expected);
});

it('writes algorithms as their authors do', () => {
  const names = ['argon2id', 'bcrypt', 'pbkdf2', 'sha1', 'sha3-256', 'sha512-256', 'sha512crypt'].map(
    algorithmName,
  );
  expect(names).toEqual(['Argon2id', 'bcrypt', 'PBKDF2', 'SHA-1', 'SHA3-256', 'SHA-512/256', 'sha512crypt']);
});
