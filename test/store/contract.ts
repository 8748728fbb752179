import { beforeEach, describe, expect, it } from 'vitest';
import { DAY } from '../../src/duration.ts';
import { DuplicateError } from '../../src/store/store.ts';
import { aCheck, anAlert, aPassingSite, aProvenSite, aSite } from '../support/records.ts';

const ALL = { limit: 100 };
const NOW = 1_800_000_000_000;
const hosts = (records) => records.map(({ host }) => host);
const next = (site, changes) => ({ ...site, ...changes, revision: site.revision + 1 });

/** What every store must do. `openEmpty` gives a new store, which is closed after each test. */
export function storeContract(openEmpty) {
  let store;
  beforeEach(async () => {
    store = await openEmpty();
    return () => store.close();
  });
  const insert = async (...sites) => {
    for (const site of sites) await store.sites.insert(site);
    return sites;
  };
  const claim = (more) =>
    store.schedule.claim({ dueBy: NOW, skipAccounts: [], lease: 'mine', until: NOW + 30, ...more });

  describe('accounts and credentials', () => {
    const account = { id: 'a1', email: 'one@example.com', createdAt: NOW, suspended: false };
    const credential = {
      id: 'c1',
      kind: 'session',
      digest: 'd1',
      subject: 'a1',
      label: '$where',
      createdAt: 1,
      expiresAt: 50,
    };

    it('keeps one account for an address', async () => {
      await store.accounts.insert(account);
      await expect(store.accounts.insert({ ...account, id: 'a2' })).rejects.toThrow(DuplicateError);
      await store.accounts.update('a1', { suspended: true });
      expect(await store.accounts.byEmail(account.email)).toEqual({ ...account, suspended: true });
      await store.accounts.remove('a1');
      expect(await store.accounts.get('a1')).toBeUndefined();
    });

    it("changes an account's address, but not to another account's", async () => {
      await store.accounts.insert(account);
      await store.accounts.insert({ ...account, id: 'a2', email: 'two@example.com' });
      await expect(store.accounts.update('a1', { email: 'two@example.com' })).rejects.toThrow(DuplicateError);
      await store.accounts.update('a1', { email: 'new@example.com' });
      expect(await store.accounts.byEmail(account.email)).toBeUndefined();
      expect(await store.accounts.byEmail('new@example.com')).toEqual({
        ...account,
        email: 'new@example.com',
      });
    });

    it('lets exactly one of many callers remove a credential, and only for its own subject', async () => {
      await store.credentials.insert(credential);
      expect(await store.credentials.byDigest('d1')).toEqual(credential);
      expect(await store.credentials.remove('c1', 'someone else')).toBe(false);
      const removed = await Promise.all(
        Array.from({ length: 8 }, () => store.credentials.remove('c1', 'a1')),
      );
      expect(removed.filter(Boolean)).toHaveLength(1);
    });

    it('prunes what has expired and keeps what never does', async () => {
      await store.credentials.insert(credential);
      await store.credentials.insert({ ...credential, id: 'c2', digest: 'd2', expiresAt: null });
      await store.credentials.insert({ ...credential, id: 'c3', digest: 'd3', expiresAt: 51 });
      expect(await store.credentials.prune(50, 10)).toBe(1);
      expect((await store.credentials.ofSubject('a1')).map(({ id }) => id)).toEqual(['c3', 'c2']);
      await store.credentials.removeOfSubject('a1');
      expect(await store.credentials.ofSubject('a1')).toEqual([]);
    });
  });

  describe('sites', () => {
    it('returns a site as it was given, whatever its text', async () => {
      const [site] = await insert(
        aSite('a.example', { endpointPath: `/$x'"; DROP TABLE sites; -- 🧂\u0000` }),
      );
      expect(await store.sites.get(site.id)).toEqual(site);
      expect(await store.sites.get('unknown')).toBeUndefined();
    });

    it('finds nothing under a name that goes on after a NUL', async () => {
      const [site] = await insert(aProvenSite('a.example'));
      expect(await store.sites.get(`${site.id}\0more`)).toBeUndefined();
      expect(await store.sites.byProvenHost('a.example\0.other.example')).toBeUndefined();
    });

    it('allows many claims on a host but one proof, and one claim for each account', async () => {
      const [mine, theirs] = await insert(aSite('a.example'), aSite('a.example', { accountId: 'other' }));
      await expect(insert(aSite('a.example'))).rejects.toThrow(DuplicateError);
      expect(await store.sites.replace(next(mine, { provenHost: 'a.example' }))).toBe(true);
      await expect(store.sites.replace(next(theirs, { provenHost: 'a.example' }))).rejects.toThrow(
        DuplicateError,
      );
      expect((await store.sites.byProvenHost('a.example')).id).toBe(mine.id);
    });

    it('refuses a write that was based on an old revision', async () => {
      const [site] = await insert(aSite('a.example'));
      expect(await store.sites.replace(next(site, { paused: true }))).toBe(true);
      expect(await store.sites.replace(next(site, { published: false }))).toBe(false);
      expect(await store.sites.get(site.id)).toMatchObject({ paused: true, published: true });
    });

    it('removes a site only at the revision that was read, and keeps its last outbox until that is filed', async () => {
      const [site] = await insert(aSite('a.example'));
      const outbox = { checks: [], alerts: [anAlert(site, 1, { title: '$host' })] };
      await store.sites.replace(next(site));
      expect(await store.sites.remove(site, NOW, outbox)).toBe(false);
      expect(await store.sites.remove(next(site), NOW, outbox)).toBe(true);
      expect(await store.sites.withOutbox(5)).toMatchObject([{ id: site.id, removedAt: NOW, outbox }]);
      expect(await store.sites.tombstones(NOW, 5)).toEqual([]);
      await store.sites.emptyTombstone(site.id);
      expect([await store.sites.withOutbox(5), await store.sites.tombstones(NOW, 5)]).toEqual([
        [],
        [site.id],
      ]);
    });

    it("pages through one account's sites, oldest first", async () => {
      const sites = await insert(
        ...['c', 'a', 'b'].map((host, index) => aSite(host, { createdAt: NOW + index })),
      );
      await insert(aSite('z', { accountId: 'other' }));
      expect(hosts(await store.sites.ofAccount('account', { limit: 2 }))).toEqual(['c', 'a']);
      expect(hosts(await store.sites.ofAccount('account', { after: sites[1].id, limit: 2 }))).toEqual(['b']);
      expect(await store.sites.countOfAccount('account')).toBe(3);
    });

    it('finds sites by member and by invited address, for as long as they hold them', async () => {
      const invitations = [{ id: 'i1', email: 'guest@example.com', heldBy: null, expiresAt: 1 }];
      const [first, second, plain] = await insert(
        aSite('a', { createdAt: NOW, memberIds: ['m1', 'm2'], invitations }),
        aSite('b', { createdAt: NOW + 1, memberIds: ['m1'] }),
        aSite('c', { createdAt: NOW + 2 }),
      );
      await store.bulk.write('sites', [aSite('d', { createdAt: NOW + 3, memberIds: ['m2'] })]);
      const found = async () => [
        hosts(await store.sites.ofMember('m1', ALL)),
        hosts(await store.sites.ofMember('m2', ALL)),
        hosts(await store.sites.inviting('guest@example.com', ALL)),
      ];
      expect(await found()).toEqual([['a', 'b'], ['a', 'd'], ['a']]);
      expect(await store.sites.ofMember('m1', { after: first.id, limit: 1 })).toEqual([second]);

      await store.sites.replace(next(first, { memberIds: ['m2'], invitations: [] }));
      await store.sites.replace(next(plain, { invitations }));
      await store.sites.remove(second, NOW, null);
      expect(await found()).toEqual([[], ['a', 'd'], ['c']]);
      expect(hosts(await store.sites.list({ after: first.id, limit: 5 }))).toEqual(['c', 'd']);
    });

    it('leaves nothing of a removed site but a tombstone, which no write revives', async () => {
      const [site] = await insert(aPassingSite('a.example', 5, { outbox: { checks: [], alerts: [] } }));
      expect(await store.sites.withOutbox(5)).toEqual([site]);
      await store.sites.remove(site, NOW, null);
      expect(await store.sites.replace(next(site))).toBe(false);
      expect(await store.sites.get(site.id)).toBeUndefined();
      expect(await claim()).toBeUndefined();
      const listings = [
        store.sites.withOutbox(5),
        store.sites.recent(5),
        store.sites.ofAccount('account', ALL),
        store.passes.ofHosts(['a.example']),
      ];
      expect((await Promise.all(listings)).flat()).toEqual([]);
      expect(await store.bulk.isEmpty()).toBe(true);

      const [again] = await insert(aPassingSite('a.example', 6));
      expect(await store.sites.tombstones(NOW - 1, 5)).toEqual([]);
      expect(await store.sites.tombstones(NOW, 5)).toEqual([site.id]);
      await Promise.all([store.sites.purge(site.id), store.sites.purge(again.id)]);
      expect(await store.sites.tombstones(NOW, 5)).toEqual([]);
      expect(await store.sites.recent(5)).toEqual([again]);
    });

    it('remembers a suspended host until it is lifted', async () => {
      await store.suspensions.add({ id: 'a.example', createdAt: 1 });
      await store.suspensions.add({ id: 'a.example', createdAt: 2 });
      expect([await store.suspensions.has('a.example'), await store.suspensions.has('b.example')]).toEqual([
        true,
        false,
      ]);
      expect([
        await store.suspensions.remove('a.example'),
        await store.suspensions.remove('a.example'),
      ]).toEqual([true, false]);
    });
  });

  describe('the schedule', () => {
    it('hands out the longest-due site, and none that is not due', async () => {
      await insert(
        aProvenSite('late', { dueAt: 20 }),
        aProvenSite('first', { dueAt: 0, recheck: true }),
        aProvenSite('soon', { dueAt: NOW + 1 }),
        aSite('unproven'),
      );
      expect(await store.schedule.earliestDueAt()).toBe(20);
      expect(hosts(await store.schedule.dueAfter(NOW, 5))).toEqual(['soon']);
      const first = await claim();
      expect(first).toMatchObject({
        wasDueAt: 0,
        site: { host: 'first', lease: 'mine', dueAt: NOW + 30, recheck: false, revision: 2 },
      });
      expect(await store.sites.get(first.site.id)).toEqual(first.site);
      expect(await claim()).toMatchObject({ wasDueAt: 20, site: { host: 'late' } });
      expect(await claim()).toBeUndefined();
    });

    it('gives each site to one of many workers, and to another once the lease has run out', async () => {
      await insert(...['a', 'b', 'c', 'd', 'e'].map((host) => aProvenSite(host, { dueAt: 7 })));
      const claims = await Promise.all(
        Array.from({ length: 20 }, (_, worker) => claim({ lease: `w${worker}` })),
      );
      expect(hosts(claims.filter(Boolean).map(({ site }) => site)).sort()).toEqual(['a', 'b', 'c', 'd', 'e']);
      expect((await claim({ dueBy: NOW + 30, lease: 'heir' })).site.lease).toBe('heir');
    });

    it('passes over the accounts that it is told to', async () => {
      await insert(aProvenSite('a', { dueAt: 1 }), aProvenSite('b', { dueAt: 2, accountId: 'other' }));
      expect((await claim({ skipAccounts: ['account'] })).site.host).toBe('b');
    });
  });

  describe('passes', () => {
    const list = async (filter, range = ALL) =>
      hosts(await store.passes.list({ checkedBy: NOW, endsAfter: 0, ...filter }, range));

    it('lists the shown ones by host', async () => {
      await insert(
        aPassingSite('b.example', 20),
        aPassingSite('abexample', 10),
        aPassingSite('hidden', 20, { published: false }),
      );
      expect(await store.passes.ofHosts(['b.example', 'hidden', 'none'])).toEqual([
        {
          host: 'b.example',
          grade: 'A',
          algorithm: 'bcrypt',
          checkedAt: 20,
          expiresAt: 20 + 3 * DAY,
          signInPath: null,
        },
      ]);
      expect(await list({})).toEqual(['abexample', 'b.example']);
      expect(await list({}, { after: 'abexample', limit: 1 })).toEqual(['b.example']);
      expect(await list({ endsAfter: 10 + 3 * DAY })).toEqual(['b.example']);
      expect(await list({ checkedBy: 19 })).toEqual(['abexample']);
    });

    it('keeps the mark of sign-in, and finds passes by their end even when they are not shown', async () => {
      const hidden = aPassingSite('hidden', 10, { paused: true });
      const pass = { ...hidden.pass, expiresAt: 50, signInPath: '/login' };
      await insert(hidden, aPassingSite('marked', 10, { pass }), aSite('none'));
      expect(await store.passes.ofHosts(['marked'])).toEqual([{ host: 'marked', ...pass }]);
      expect(hosts(await store.sites.withPassEnding({ after: 0, by: 50 }, 5))).toEqual(['marked']);
      expect(hosts(await store.sites.withPassEnding({ after: 50, by: NOW }, 5))).toEqual(['hidden']);
    });

    it('reports every host that was added, changed or removed since a cursor', async () => {
      const [changed, removed] = await insert(aPassingSite('changed', 1), aPassingSite('removed', 1));
      const start = await store.passes.changes(undefined);
      expect(start.hosts).toBe('unknown');
      await insert(aPassingSite('added', 1));
      await store.sites.replace(next(changed, { shown: null }));
      await store.sites.remove(removed, NOW, null);
      expect((await store.passes.changes(start.cursor)).hosts.sort()).toEqual([
        'added',
        'changed',
        'removed',
      ]);
    });

    it('reports the hosts that a site has left, even once it is removed', async () => {
      const [site] = await insert(aPassingSite('old', 1));
      const { cursor } = await store.passes.changes(undefined);
      await store.sites.replace(next(site, { host: 'new', formerHosts: ['old'] }));
      expect((await store.passes.changes(cursor)).hosts.sort()).toEqual(['new', 'old']);
      await store.sites.remove(site, NOW, null);
      expect((await store.passes.changes(cursor)).hosts.sort()).toEqual(['new', 'old']);
    });
  });

  describe('history and alerts', () => {
    it('stores a check once, pages newest first, and prunes in batches', async () => {
      const checks = [1, 2, 3, 4].map((time) => aCheck('site', time));
      for (const check of [...checks, checks[0], aCheck('other', 9)]) await store.checks.add(check);
      expect(await store.checks.ofSite('site', ALL)).toEqual(checks.toReversed());
      expect(await store.checks.ofSite('site', { after: checks[2].id, limit: 1 })).toEqual([checks[1]]);
      expect([await store.checks.prune(3, 2), await store.checks.prune(3, 2)]).toEqual([2, 1]);
      await store.checks.removeOfSite('other', 5);
      expect([await store.checks.ofSite('site', ALL), await store.checks.ofSite('other', ALL)]).toEqual([
        [checks[3]],
        [],
      ]);
    });

    it("removes one check, or a site's history in batches", async () => {
      const site = aSite('a.example');
      const checks = [1, 2, 3, 4].map((time) => aCheck(site.id, time));
      await store.bulk.write('checks', checks);
      await store.bulk.write(
        'alerts',
        [1, 2, 3].map((time) => anAlert(site, time)),
      );
      await store.checks.remove(checks[3].id);
      expect(await store.checks.ofSite(site.id, { limit: 1 })).toEqual([checks[2]]);
      for (const records of [store.checks, store.alerts]) {
        expect([await records.removeOfSite(site.id, 2), await records.removeOfSite(site.id, 2)]).toEqual([
          2, 1,
        ]);
      }
    });

    it('finds unsettled alerts that were made or claimed after a time', async () => {
      const site = aSite('a.example');
      await store.bulk.write('alerts', [anAlert(site, 10), anAlert(site, 90, { dueAt: null })]);
      expect(await store.alerts.touchedAfter(10, 5)).toEqual([]);
      const claimed = await store.alerts.claim({ channel: 'email', now: 11, skipReceivers: [], until: 40 });
      expect(await store.alerts.touchedAfter(10, 5)).toEqual([claimed]);
    });

    it('changes only the given fields of an alert, whatever else has changed since it was read', async () => {
      const alert = anAlert(aSite('a.example'), 10, { lastError: 'down' });
      await store.alerts.add(alert);
      await store.alerts.update(alert, { dueAt: 99, waitAsked: true });
      await store.alerts.update(alert, { createdAt: 5, lastError: null });
      expect(await store.alerts.ofSite(alert.siteId, ALL)).toEqual([
        { ...alert, dueAt: 99, waitAsked: true, createdAt: 5, lastError: null },
      ]);
    });

    it('finds and changes the alerts that have given values, and no others', async () => {
      const site = aSite('a.example');
      const alerts = [{}, { waitAsked: true }, { settledAt: 5 }, {}, { recipientId: 'other' }].map(
        (more, time) => anAlert(site, time + 1, more),
      );
      await store.bulk.write('alerts', alerts);
      const values = { recipientId: 'account', settledAt: null, waitAsked: false, sealed: null };
      expect(await store.alerts.matching(values, ALL)).toEqual([alerts[0], alerts[3]]);
      expect(await store.alerts.matching(values, { after: alerts[0].id, limit: 1 })).toEqual([alerts[3]]);
      await store.alerts.updateMatching(values, { dueAt: 99 });
      await store.alerts.updateMatching({ id: alerts[1].id, title: 'another' }, { dueAt: 99 });
      expect((await store.alerts.ofSite(site.id, ALL)).map(({ dueAt }) => dueAt)).toEqual([5, 99, 3, 2, 99]);
      await store.alerts.removeMatching(values);
      expect((await store.alerts.ofSite(site.id, ALL)).map(({ dueAt }) => dueAt)).toEqual([5, 3, 2]);
    });

    it('finds alerts that name an account, by its address only where they have no id', async () => {
      const alerts = [
        { id: 'a1', email: 'old@example.com' },
        { id: null, email: 'one@example.com' },
        { id: 'a2', email: 'one@example.com' },
      ].map((one, time) => anAlert(aSite('a.example'), time + 1, { named: [one] }));
      await store.bulk.write('alerts', alerts);
      const found = await store.alerts.naming({ id: 'a1', email: 'one@example.com' }, 5);
      expect(found.map(({ id }) => id).sort()).toEqual([alerts[0].id, alerts[1].id]);
    });

    it('gives an alert to one sender, and ignores a sender whose lease has passed on', async () => {
      const alert = anAlert(aSite('a.example'), 10);
      await store.alerts.add(alert);
      const take = (more) =>
        store.alerts.claim({ channel: 'email', now: 10, skipReceivers: [], until: 40, ...more });
      expect([
        await take({ channel: 'webhook' }),
        await take({ skipReceivers: [alert.receiver] }),
        await take({ now: 9 }),
      ]).toEqual([undefined, undefined, undefined]);
      const taken = (await Promise.all([take(), take(), take()])).filter(Boolean);
      expect(taken).toEqual([{ ...alert, state: 'sending', attempts: 1, dueAt: 40 }]);

      const heir = await take({ now: 40, until: 70 });
      await store.alerts.update(taken[0], { state: 'failed', dueAt: null, settledAt: 41 });
      expect([await store.alerts.backlog(), await store.alerts.prune(NOW, 5)]).toEqual([1, 0]);
      await store.alerts.update(heir, { state: 'delivered', dueAt: null, settledAt: 42 });
      await store.alerts.add(alert);
      expect(await store.alerts.ofSite(alert.siteId, ALL)).toMatchObject([
        { state: 'delivered', attempts: 2 },
      ]);
      expect([await store.alerts.backlog(), await store.alerts.prune(42, 5)]).toEqual([0, 1]);
    });
  });

  describe('counters and settings', () => {
    it('loses no count among many writers, and starts again after the window', async () => {
      const tallies = await Promise.all(
        Array.from({ length: 10 }, () => store.counters.add('k', 2, 60, NOW)),
      );
      expect(tallies.map(({ total }) => total).sort((a, b) => a - b)).toEqual([
        2, 4, 6, 8, 10, 12, 14, 16, 18, 20,
      ]);
      expect(await store.counters.add('k', 0, 60, NOW + 59)).toEqual({ total: 20, resetAt: NOW + 60 });
      expect(await store.counters.add('k', 1, 60, NOW + 60)).toEqual({ total: 1, resetAt: NOW + 120 });
      expect([await store.counters.prune(NOW + 119, 5), await store.counters.prune(NOW + 120, 5)]).toEqual([
        0, 1,
      ]);
    });

    it('starts a count again when the clock has gone back, but not for a machine that is a little behind', async () => {
      await store.counters.add('k', 5, 60, NOW);
      expect(await store.counters.add('k', 1, 60, NOW - 20)).toEqual({ total: 6, resetAt: NOW + 40 });
      expect(await store.counters.add('k', 1, 60, NOW - DAY)).toEqual({ total: 1, resetAt: NOW - DAY + 60 });
    });

    it("gives a browser's receipt to one of many equal presses, until it ends or another press comes", async () => {
      const { receipts } = store;
      const [press, other] = ['one', 'other'].map((name) => ({ browser: 'b', press: name }));
      const claims = await Promise.all(
        Array.from({ length: 10 }, () => receipts.claim(press, NOW, NOW + 30)),
      );
      expect([claims.filter(Boolean).length, await receipts.answerTo(press)]).toEqual([1, undefined]);
      await receipts.settle(press, 'done', NOW + 60);
      expect([await receipts.claim(press, NOW + 59, NOW + 90), await receipts.answerTo(press)]).toEqual([
        false,
        'done',
      ]);
      expect([await receipts.claim(press, NOW + 60, NOW + 90), await receipts.answerTo(press)]).toEqual([
        true,
        undefined,
      ]);

      expect(await receipts.claim(other, NOW + 61, NOW + 91)).toBe(true);
      await receipts.settle(press, 'late', NOW + 200);
      await receipts.release(press);
      expect(await receipts.answerTo(other)).toBeUndefined();
      expect([await receipts.prune(NOW + 90, 5), await receipts.prune(NOW + 91, 5)]).toEqual([0, 1]);
    });

    it('keeps the first value that a setting is given', async () => {
      expect([
        await store.meta.setOnce('keyCheck', 'one'),
        await store.meta.setOnce('keyCheck', 'two'),
      ]).toEqual(['one', 'one']);
      expect(await store.meta.replace('keyCheck', 'two', 'three')).toBe(false);
      expect(await store.meta.replace('keyCheck', 'one', 'three')).toBe(true);
      expect(await store.meta.get('keyCheck')).toBe('three');
      await store.meta.remove('keyCheck');
      expect(await store.meta.get('keyCheck')).toBeUndefined();
      await expect(store.ping()).resolves.toBeUndefined();
    });

    it('reads back whole collections, and clears them', async () => {
      const checks = Array.from({ length: 1100 }, (_, time) => aCheck('site', time));
      await store.bulk.write('checks', checks);
      const read = [];
      for await (const { record } of store.bulk.readAll()) read.push(record);
      expect(read).toEqual(checks);
      expect(await store.bulk.isEmpty()).toBe(false);
      await store.bulk.clear();
      expect(await store.bulk.isEmpty()).toBe(true);
    });
  });
}
