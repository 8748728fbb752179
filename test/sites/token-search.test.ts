import { expect, it } from 'vitest';
import { TokenSearch } from '../../src/sites/token-search.ts';

const TOKEN = 'saltedhashed-0123456789abcdef';

async function search(body, records = []) {
  const outbound = { send: async () => ({ kind: 'response', status: 200, body: Buffer.from(body) }) };
  const looker = new TokenSearch(outbound, async () => ({ kind: 'records', records }));
  return (await looker.everywhere({ baseUrl: 'https://shop.example', ownershipToken: TOKEN })).kind;
}

it.each([`"${TOKEN}" `, `'${TOKEN}'`, `“${TOKEN}”`, `\u200B${TOKEN}\u2060`])(
  'finds the token as %j, in a file and in DNS',
  async (text) => {
    expect([await search(`${text}\r\n`), await search('', [text])]).toEqual(['found', 'found']);
  },
);

it('finds the token in UTF-16 with no mark, also when it was added to a UTF-8 file', async () => {
  const utf16 = () => Buffer.from(`${TOKEN}\r\n`, 'utf16le');
  for (const file of [
    utf16(),
    utf16().swap16(),
    Buffer.concat([Buffer.from('note\n'.repeat(60)), utf16()]),
  ]) {
    expect(await search(file)).toBe('found');
  }
});

it.each([`No page "${TOKEN}"`, `"a" "${TOKEN}"`, `${TOKEN}0`])('is not satisfied by %j', async (text) => {
  expect(await search(text, [text])).toBe('absent');
});
