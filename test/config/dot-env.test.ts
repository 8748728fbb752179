import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseDotEnv } from '../../src/config/dot-env.ts';
import { decodeText } from '../../src/text.ts';

it.each([
  ['A=1', '1'],
  ['  \nA=1', '1'],
  ['# note\rA=1\r', '1'],
  ['\uFEFFexport A = \t1 ', '1'],
  ['A= ', ''],
  ['A= # to be set', ''],
  ['A=1 #note', '1'],
  ['A=a=b$c', 'a=b$c'],
  ['A="a#b" # it\'s "quoted"', 'a#b'],
  ["A='a\"\\nb'", 'a"\\nb'],
  ['A=`a\'"b`', 'a\'"b'],
  ['A="a\\nb"', 'a\nb'],
  ['A="BEGIN\nYWJjZA==\nYWJjZGU=\nEND"', 'BEGIN\nYWJjZA==\nYWJjZGU=\nEND'],
  ['A=1\nA=2', '2'],
])('reads %j, and the line after it', (text, A) => {
  expect(parseDotEnv(`${text}\nSIGN_UP=closed\n`)).toEqual({
    variables: { A, SIGN_UP: 'closed' },
    warnings: [],
  });
});

it.each([
  ['; hunter2', undefined, 'is ignored'],
  ['A: hunter2', undefined, 'is ignored'],
  ['=hunter2', undefined, 'is ignored'],
  ['A=#hunter2', '', 'in quotes'],
  ['A= #hunter2', '', 'in quotes'],
  ['A=hunter2#x', 'hunter2', 'in quotes'],
  ['A="hunter2', '"hunter2', 'never closed'],
  ['A="hunter2" <x>', 'hunter2', 'second quote'],
  ['A=$HOME/hunter2', '$HOME/hunter2', 'not expanded'],
])('warns of %j by its number, without its value', (line, A, advice) => {
  const { variables, warnings } = parseDotEnv(`# note\r\n${line}\nSIGN_UP="closed"\n`);
  expect(variables).toEqual({ A, SIGN_UP: 'closed' });
  expect(warnings).toEqual([expect.stringMatching(new RegExp(`^\\.env line 2\\b(?!.*hunter2).*${advice}`))]);
});

it('lets no lines around a setting change it', () => {
  const noise = fc.string({
    unit: fc.constantFrom('A', 'A=', '=', '"', "'", '`', '#', ' ', '\\', '\n', '\r', ';'),
  });
  fc.assert(
    fc.property(noise, noise, fc.constantFrom('closed', ''), (before, after, value) => {
      expect(parseDotEnv(`${before}\nSIGN_UP=${value}\n${after}`).variables.SIGN_UP).toBe(value);
    }),
    { seed: 2014, numRuns: 2000 },
  );
});

it.each(['\uFEFF', ''])('decodes UTF-8 and UTF-16 that start with %j', (mark) => {
  const utf16 = () => Buffer.from(`${mark}A=é\r\n`, 'utf16le');
  const files = [Buffer.from(`${mark}A=é\r\n`), utf16(), utf16().swap16()];
  expect(files.map(decodeText)).toEqual(Array(3).fill('A=é\r\n'));
});
