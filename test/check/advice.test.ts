import { createHash } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { redirectTarget } from '../../src/check/ask/storable-address.js';
import { skippedWork } from '../../src/check/grade/rules/limit.js';
import { readStored } from '../../src/check/read-stored.js';
import { titled } from '../../src/check/titles.js';
import { readAnswer } from '../../src/hashes/answer.js';
import { cheapHash, checkSite, isUnicodeProbe, strongHash } from './sites.js';

const idsWith = ({ tests }, wanted) => Object.keys(tests).filter((id) => tests[id] === wanted);

describe('advice', () => {
  it('for a 422 points at the other fields of sign-up', async () => {
    expect((await checkSite(() => ({ status: 422 }))).findings[0].fix).toContain('some other field');
  });

  it('for a cost over the limit says that the work was skipped, if it came back at once', async () => {
    const stored = `$2b$31$${'.'.repeat(53)}`;
    const { outcome, finding } = await checkSite(() => stored);
    expect([outcome, finding('cost-over-limit').message]).toEqual([
      'unproven',
      expect.stringContaining('skips the work'),
    ]);
    expect(skippedWork(readAnswer(stored.replace('31', '17')).hash.readings[0], 6000)).toBeUndefined();
    expect(readStored(stored).findings[0].message).not.toContain('skips');
  });

  it('for phpass names the WordPress that leaves it', () => {
    expect(readStored(`$P$B${'a'.repeat(30)}`).findings[0].fix).toContain('upgrade to WordPress 6.8');
  });

  it.each(['*0', '*1'])("for crypt's error mark %s is an F", async (mark) => {
    expect(await checkSite(() => mark)).toMatchObject({ grade: 'F', codes: ['password-ignored'] });
    expect(readStored(mark).grade).toBe('F');
  });
});

describe('the checklist', () => {
  it('of a sound site passes all but TLS, which loopback does not have', async () => {
    const result = await checkSite((password) => strongHash(password));
    expect([
      idsWith(result, 'not-tested'),
      idsWith(result, 'failed'),
      idsWith(result, 'passed').length,
    ]).toEqual([['tls'], [], 13]);
  });

  it.each([
    ['a cut', (p) => cheapHash(p.slice(0, 32)), ['cost', 'long'], ['tls']],
    ['a decoder', (p) => cheapHash(decodeURIComponent(p)), ['cost', 'delimiters'], ['tls']],
    ['trimming', (p) => cheapHash(p.trim()), ['cost'], ['tls']],
    [
      'a refused probe',
      (p) => (isUnicodeProbe(p) ? { status: 400 } : cheapHash(p)),
      ['cost'],
      ['tls', 'unicode'],
    ],
  ])('shows %s', async (_name, answer, failed, notTested) => {
    const result = await checkSite(answer);
    expect([idsWith(result, 'failed'), idsWith(result, 'not-tested')]).toEqual([failed, notTested]);
  });

  it.each([
    ['a mismatch', (p) => cheapHash(`${p}!`), ['answers']],
    ['a fast hash', (p) => createHash('md5').update(p).digest('hex'), ['answers']],
    [
      'one value in no known format',
      (p, index) => (index === 4 ? 'sealed' : strongHash(p)),
      ['answers', 'salt-fresh', 'letter-case', 'long', 'symbols', 'delimiters'],
    ],
    ['an outage', (p, index) => (index < 2 ? strongHash(p) : { status: 503 }), []],
  ])('passes nothing that was not recomputed, with %s', async (_name, answer, passed) => {
    expect(idsWith(await checkSite(answer), 'passed')).toEqual(passed);
  });

  it('is empty for a report that was stored without one, whose findings still get titles', () => {
    const findings = ['low-cost', 'constructor'].map((code) => ({ code, message: '', fix: '' }));
    expect(titled({ findings })).toMatchObject({
      tests: [],
      signIn: null,
      findings: [{ title: 'The hash is too quick to compute' }, { title: 'constructor' }],
    });
  });
});

describe("a redirect's host", () => {
  const target = (host) => redirectTarget(`https://${host}/`, new URL('https://a1b2c3d4.example/hash'), []);

  it.each(['www.a1b2c3d4.example', 'login.microsoftonline.com', 'app2.my-shop.example'])(
    'is named when it is %s',
    (host) => {
      expect(target(host)).toBe(`https://${host}/`);
    },
  );

  it('is not named when it is part of a digest, with or without digits, capitals and dots', () => {
    const named = Array.from({ length: 3000 }, (_, seed) => {
      const digest = createHash('sha256').update(String(seed)).digest();
      const letters = digest.toString('base64').replace(/[^a-z]/gi, '');
      return [
        letters.slice(0, 20).toLowerCase(),
        letters.replace(/.{8}/g, '$&.'),
        digest.toString('hex', 0, 16).replace(/.{8}/g, '$&-'),
      ];
    })
      .flat()
      .filter((label) => target(`${label}a.example`) !== 'another host');
    expect(named).toEqual([]);
  });
});
