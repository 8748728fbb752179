// These walk the table of routes, so a new route is held to the same rules without anyone listing it.
import { expect, it } from 'vitest';
import { startOwnerSite } from '../support/owner-site.ts';
import { startService } from '../support/service.ts';
import { signedIn, visitor } from '../support/visitor.ts';

const PUBLIC =
  /^\/(|about|docs(\/api)?|directory|status(\/\*)?|site\/(status|badge)|badge\/:file|integrations\/:id(\.zip|\/:file)|assets\/\*|sign-in(\/.*)?|healthz|readyz|metrics|api\/openapi\.json)$/;

async function world() {
  const [service, server] = await Promise.all([startService(), startOwnerSite()]);
  const owner = await service.owner();
  const site = await owner.add(server);
  const [credential] = await service.credentials.list('api-token', owner.account.id);
  const invitation = await owner.call('POST', `/sites/${site.id}/invitations`, {
    email: 'invited@example.com',
  });
  const routes = service.routes.map(({ method, url, leadsBack }) => ({
    method,
    url,
    leadsBack,
    path: url
      .replace(':id', site.id)
      .replace(':credential', credential.id)
      .replace(':invitation', invitation.body.id)
      .replace(':member', owner.account.id),
  }));
  return { service, owner, site, routes: routes.filter(({ url }) => !PUBLIC.test(url)) };
}

it("answers 404 for another account's site or token on every route, and changes nothing", async () => {
  const { service, owner, site, routes } = await world();
  const before = await owner.settled(site);
  const [stranger, browser] = [
    await service.owner('stranger@example.com'),
    await signedIn(service, 'stranger@example.com'),
  ];
  const withId = routes.filter(({ url, leadsBack }) => url.includes(leadsBack ? ':id' : ':'));
  expect(withId.length).toBeGreaterThan(25);

  for (const { method, path } of withId) {
    const body = ['POST', 'PATCH'].includes(method) ? { paused: true } : undefined;
    const answer = path.startsWith('/api/v1')
      ? await stranger.call(method, path.slice('/api/v1'.length), body)
      : await (body ? browser.post(path, body) : browser.request(path, { method }));
    expect(answer.status, `${method} ${path}`).toBe(404);
  }
  expect(await owner.get(`/sites/${site.id}`)).toEqual(before);
});

it('serves nothing but the public routes to someone who is not signed in', async () => {
  const { service, routes } = await world();
  for (const { method, path } of routes) {
    const { status, location } = await visitor(service.url).request(path, { method });
    expect([status, location?.split('?')[0]], `${method} ${path}`).toEqual(
      path.startsWith('/api') ? [401, undefined] : [303, '/sign-in'],
    );
  }
});

it("refuses every form that has no token, another session's token, or another origin", async () => {
  const { service, site } = await world();
  const [browser, other] = [await signedIn(service), await signedIn(service)];
  const forms = service.routes.filter(({ method, url }) => method === 'POST' && !url.startsWith('/api'));
  expect(forms.length).toBeGreaterThan(10);
  // Even a planted cookie does not help: the token is bound to the session.
  const planted = visitor(service.url);
  planted.cookies.set('saltedhashed-session', browser.cookies.get('saltedhashed-session'));
  planted.cookies.set('saltedhashed-csrf', other.cookies.get('saltedhashed-csrf'));

  for (const { url } of forms) {
    const path = url.replace(':id', site.id);
    const answers = [
      await browser.post(path, { _csrf: '' }),
      await planted.post(path, { _csrf: other.csrf }),
      await browser.post(path, {}, { 'sec-fetch-site': 'cross-site' }),
    ];
    expect(
      answers.map(({ status }) => status),
      path,
    ).toEqual([403, 403, 403]);
  }
});
