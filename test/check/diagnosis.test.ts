import { createHash, pbkdf2Sync, randomBytes } from 'node:crypto';
import bcrypt from 'bcrypt';
import { describe, expect, it } from 'vitest';
import { estimateMs } from '../../src/hashes/limits.js';
import { cheapHash, checkSite, isSymbolProbe, modestHash, strongHash } from './sites.js';

const replacing = (table) => (text) => text.replace(/[&<>"']/g, (character) => table[character] ?? character);
const named = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };
const htmlspecialchars = replacing({ ...named, "'": '&#039;' });
const numeric = (pattern) => (text) => text.replace(pattern, (character) => `&#${character.codePointAt(0)};`);

async function diagnose(change) {
  const result = await checkSite((password) => cheapHash(change(password)));
  expect(result.jobs.length).toBeLessThanOrEqual(127);
  return { ...result, codes: result.codes.filter((code) => code !== 'low-cost').sort() };
}

describe('a site that changes the password', () => {
  it.each([
    ['lower-cases it', ['case-folded'], (p) => p.toLowerCase()],
    ['upper-cases it', ['case-folded'], (p) => p.toUpperCase()],
    ['upper-cases only ASCII', ['case-folded'], (p) => p.replace(/[a-z]/g, (c) => c.toUpperCase())],
    ['trims it', ['trimmed'], (p) => p.trim()],
    ['trims its end', ['trimmed'], (p) => p.trimEnd()],
    ['normalizes to NFC', ['normalized'], (p) => p.normalize('NFC')],
    ['trims and normalizes to NFKC', ['normalized', 'trimmed'], (p) => p.trim().normalize('NFKC')],
    ['escapes as PHP does', ['escaped'], htmlspecialchars],
    ['escapes as Python does', ['escaped'], replacing({ ...named, "'": '&#x27;' })],
    ['escapes as Go does', ['escaped'], replacing({ ...named, '"': '&#34;', "'": '&#39;' })],
    ['escapes with numbers', ['escaped'], numeric(/[&<>"']/g)],
    ['escapes all but plain ASCII with numbers', ['escaped'], numeric(/[&<>"']|[^ -~]/gu)],
    [
      'escapes as htmlentities does',
      ['escaped'],
      (p) => htmlspecialchars(p).replace('ü', '&uuml;').replace('ß', '&szlig;'),
    ],
    [
      'mixes named and hex entities',
      ['escaped'],
      (p) =>
        p
          .replace('ü', '&uuml;')
          .replace('ß', '&szlig;')
          .replace(/[^ -~]/gu, (c) => `&#x${c.codePointAt(0).toString(16)};`),
    ],
    [
      'escapes as ASP.NET Core does',
      ['escaped'],
      (p) => replacing({ ...named, "'": '&#x27;' })(p).replace('+', '&#x2B;'),
    ],
    ['URL-decodes it', ['decoded'], decodeURIComponent],
    ['turns + into a space', ['decoded'], (p) => p.replaceAll('+', ' ')],
    [
      'passes it on in a form unencoded',
      ['decoded', 'stripped'],
      (p) => new URLSearchParams(`p=${p}`).get('p'),
    ],
    ['drops %41', ['stripped'], (p) => p.replace(/%[0-9a-f]{2}/gi, '')],
    ['expands $word', ['stripped'], (p) => p.replace(/\$\w+/g, '')],
    ['cuts at a dollar sign', ['stripped'], (p) => p.split('$')[0]],
    ['cuts at a colon', ['stripped'], (p) => p.split(':')[0]],
    ['decodes it and cuts at a colon', ['decoded', 'stripped'], (p) => decodeURIComponent(p).split(':')[0]],
    ['adds slashes', ['escaped'], (p) => p.replace(/['"\\]/g, '\\$&')],
    [
      'trims, unslashes and escapes',
      ['escaped', 'stripped', 'trimmed'],
      (p) => htmlspecialchars(p.trim().replaceAll('\\', '')),
    ],
    ['strips tags', ['stripped'], (p) => p.replace(/<.*?>/g, '')],
    ['strips symbols', ['stripped'], (p) => p.replace(/\W/g, '')],
    ['strips quotes and brackets', ['stripped'], (p) => p.replace(/['"<>]/g, '')],
    ['removes every space', ['stripped'], (p) => p.replaceAll(' ', '')],
    ['turns code points to ?', ['non-ascii-lost'], (p) => p.replace(/[^ -~]/gu, '?')],
    ['turns UTF-16 units to ?', ['non-ascii-lost'], (p) => p.replace(/[^ -~]/g, '?')],
    [
      'encodes as Latin-1 with ?',
      ['non-ascii-lost'],
      (p) => Buffer.from(p.replace(/[^ -ÿ]/gu, '?'), 'latin1'),
    ],
    ['keeps low bytes', ['non-ascii-lost'], (p) => Buffer.from(p, 'binary')],
    ['drops what is not ASCII', ['non-ascii-lost'], (p) => p.replace(/[^ -~]/g, '')],
    ['hashes the empty string', ['password-ignored'], () => ''],
    ['hashes undefined', ['password-ignored'], () => 'undefined'],
    ['hashes null', ['password-ignored'], () => 'null'],
    ['lower-cases and cuts at 8', ['case-folded', 'truncated'], (p) => p.toLowerCase().slice(0, 8)],
    [
      'lower-cases, trims and cuts at 32',
      ['case-folded', 'trimmed', 'truncated'],
      (p) => p.trim().toLowerCase().slice(0, 32),
    ],
    [
      'escapes, normalizes and cuts at 64',
      ['escaped', 'normalized', 'truncated'],
      (p) => htmlspecialchars(p.normalize('NFC')).slice(0, 64),
    ],
    ['cuts at 16 bytes', ['truncated'], (p) => Buffer.from(p).subarray(0, 16)],
    ['cuts at 24 bytes', ['truncated'], (p) => Buffer.from(p).subarray(0, 24)],
    ['adds a pepper', ['mismatch'], (p) => `${p}pepper`],
    [
      'hashes it twice in a way nobody knows',
      ['mismatch'],
      (p) => createHash('sha3-256').update(p).digest('hex'),
    ],
    ['garbles only symbols, in a way nobody knows', ['mismatch'], (p) => p.replace('&', 'and')],
    ['reads the request as Latin-1', ['mismatch'], (p) => Buffer.from(p).toString('latin1')],
  ])('and %s gets %j', async (_name, codes, change) => {
    expect((await diagnose(change)).codes).toEqual(codes);
  });

  it('is told the very length of a cut anywhere from 8 to 72', async () => {
    for (let length = 8; length <= 72; length += 1) {
      const { codes, findings } = await diagnose((password) => password.slice(0, length));
      expect(codes).toEqual(['truncated']);
      expect(findings.find(({ code }) => code === 'truncated').message).toContain(` ${length} `);
    }
  });

  it.each([
    [63, 'C'],
    [64, 'A'],
  ])('by a cut at %i is graded %s', async (length, grade) => {
    expect((await checkSite((password) => strongHash(password.slice(0, length)))).grade).toBe(grade);
  });

  it('does not pass when only a probe is unexplained', async () => {
    const { outcome, findings } = await checkSite((p) => modestHash(isSymbolProbe(p) ? `${p}?` : p));
    expect(outcome).toBe('unproven');
    expect(findings[0].message).toContain('quotes');
  });
});

describe('bcrypt and long passwords', () => {
  it('notes that input past 72 bytes is ignored', async () => {
    expect((await checkSite((password) => bcrypt.hash(password, 4))).codes).toEqual([
      'low-cost',
      'bcrypt-72-bytes',
    ]);
  });

  it('has nothing to note when the library throws past 72 bytes', async () => {
    const { codes, seen } = await checkSite((p) => (p.length > 72 ? { status: 500 } : bcrypt.hash(p, 4)));
    expect([codes, seen.map(({ password }) => password.length).slice(3, 5)]).toEqual([
      ['low-cost'],
      [100, 64],
    ]);
  });

  it("has nothing to note about Symfony's pre-hash of long passwords", async () => {
    const prehash = (p) => (p.length > 72 ? createHash('sha512').update(p).digest('base64') : p);
    expect((await checkSite((password) => bcrypt.hash(prehash(password), 4))).codes).toEqual(['low-cost']);
  });
});

describe('the cost of a check', () => {
  it('is one hash an answer for a sound site', async () => {
    const { grade, jobs, seen } = await checkSite((password) => strongHash(password));
    expect([grade, seen.length, jobs.length]).toEqual(['A+', 7, 7]);
  });

  it("includes the search for a salt's encoding only once", async () => {
    const { codes, jobs } = await checkSite((password) => {
      const salt = randomBytes(16);
      const hash = pbkdf2Sync(password, salt, 1, 32, 'sha1').toString('base64');
      const algorithmDetails = { hashFunction: 'SHA1', iterations: 1 };
      return {
        body: JSON.stringify({ algorithm: 'PBKDF2', hash, salt: salt.toString('base64'), algorithmDetails }),
      };
    });
    expect([codes, jobs.length]).toEqual([['low-cost'], 8]);
  });

  it('stops at 120 more hashes when nothing explains the probes', async () => {
    const { jobs } = await checkSite((password, index) => cheapHash(index < 3 ? password : `?${password}`));
    expect(jobs).toHaveLength(127);
  });

  it('stops at an estimated 30 s of diagnosis when each hash is costly', async () => {
    const answer = () => bcrypt.hashSync('other', 4).replace('$04$', '$16$');
    const { outcome, jobs } = await checkSite(answer, { deriveWith: async () => Buffer.alloc(23) });
    expect(outcome).toBe('unproven');
    expect(jobs.length - 7).toBe(Math.floor(30_000 / estimateMs(jobs[0])));
  });
});
