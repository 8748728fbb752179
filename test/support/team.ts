import { expect, vi } from 'vitest';
import { eventually } from './eventually.ts';
import { startService } from './service.ts';

export const OWNER = 'owner@example.com';
export const COLLEAGUE = 'colleague@example.com';

export const invite = (owner, site, email) => owner.call('POST', `/sites/${site.id}/invitations`, { email });
export const accept = (person, { id }) => person.call('POST', `/invitations/${id}/accept`);
export const handOver = (owner, site, heir) =>
  owner.call('POST', `/sites/${site.id}/members/${heir.account.id}/hand-over`);
export const removeMember = (owner, site, member) =>
  owner.call('DELETE', `/sites/${site.id}/members/${member.account.id}`);
export const statusOf = async (person, method, path, body) => (await person.call(method, path, body)).status;
export const mailsTo = (service, email) =>
  service.printed.filter((mail) => mail.includes(`Mail for ${email} `));

/** A service with one owner and one unproven site. */
export async function startTeam(settings) {
  const service = await startService(settings);
  const owner = await service.owner();
  const site = await owner.register('shop.example');
  return { service, owner, site, here: `/sites/${site.id}` };
}

export async function join(service, owner, site, email = COLLEAGUE) {
  const member = await service.owner(email);
  expect((await accept(member, (await invite(owner, site, email)).body)).status).toBe(200);
  return member;
}

/** For a service that prints its mail. */
export async function changeAddress(service, person, email) {
  expect(await statusOf(person, 'POST', '/account/email', { email })).toBe(202);
  const token = await eventually(() => /email\?token=(\w+)/.exec(mailsTo(service, email).join())[1]);
  expect(await statusOf(person, 'POST', '/account/email/confirm', { token })).toBe(200);
}

/** Decides a race: `work` runs to its end just before the next call of this method. */
export function justBefore(object, method, work) {
  const original = object[method].bind(object);
  vi.spyOn(object, method).mockImplementationOnce(async (...args) => {
    await work();
    return original(...args);
  });
}

/** Every record, as an export would hold it. */
export async function storedText({ store }) {
  let text = '';
  for await (const { record } of store.bulk.readAll()) text += JSON.stringify(record);
  return text;
}
