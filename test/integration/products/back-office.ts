import { cp, mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { freePort } from '../../support/loopback.js';
import { signIn } from '../login.js';
import { startProcess } from '../process.js';
import { BODY, challenge, PASSWORD, post, SECRET, signed } from '../requests.js';
import type { Settings, Site } from './contract.js';

export interface OfficeSite extends Site {
  /** Runs one of the back office's actions, and resolves to its result. */
  ask(action: string, ...args: string[]): Promise<unknown>;
  log(): string;
}

/**
 * Installs an integration into a copy of a stock application, and starts it. The application has a
 * `/back-office` route for the tests, which is quicker than booting it for each question, and an `/orders`
 * page for signed-in users.
 */
export async function startWithBackOffice(
  { product, file, into = '.', command, env = {} },
  settings: Settings,
): Promise<OfficeSite> {
  const { folder, port, customised } = settings;
  await cp(resolve('test/integration/products', product), folder, { recursive: true });
  await cp(resolve('integrations', product, file), join(folder, into, file));
  const subPath = customised ? '/shop' : '';
  const { stop, log } = await startProcess(command, {
    port,
    cwd: folder,
    env: {
      ...process.env,
      ...settings.env,
      TMPDIR: folder,
      SCRIPT_NAME: subPath,
      SMTP_PORT: String(settings.smtpPort),
      LOW_COST: settings.lowCost ? '1' : undefined,
      ALTERATION: settings.alteration,
      ...env,
    },
  });
  const root = `http://127.0.0.1:${port}${subPath}`;

  async function ask(action, ...args) {
    const response = await fetch(`${root}/back-office`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ call: [action, ...args] }),
    });
    if (!response.ok) throw new Error(`${action} answered ${response.status}:\n${log().slice(-5000)}`);
    return (await response.json()).result;
  }

  return {
    endpoint: `${root}/saltedhashed`,
    stop,
    log,
    ask,
    count: () => ask('count'),
    storedHash: (username) => ask('stored_hash', username),
    addUser: (...user) => ask('add_user', ...user),
    removeUser: (username) => ask('remove_user', username),
    grant: (username, right) => ask('grant', username, right),
    recordOf: (username) => ask('record_of', username),
    addressOf: (username) => ask('address_of', username),
    disable: (username) => ask('disable', username),
    grantNamed: (username, word) => ask('grant_named', username, word),
    addReleasedAccount: () => ask('add_released_account'),
    sendMail: () => ask('send_mail'),
  };
}

/** Two processes of four threads each, from a Python environment. */
export function gunicorn(environment, application, port) {
  // With keep-alive, a request can meet a connection that gunicorn is just closing.
  const options = [
    '--workers=2',
    '--keep-alive=0',
    '--threads=4',
    '--preload',
    '--no-control-socket',
    '--graceful-timeout=1',
  ];
  return [
    join(environment, 'bin/python'),
    '-m',
    'gunicorn',
    ...options,
    `--bind=127.0.0.1:${port}`,
    application,
  ];
}

/** Starts a site with sign-in on, for the length of one test. */
export async function startOnce(start): Promise<OfficeSite> {
  const folder = await mkdtemp(join(tmpdir(), 'saltedhashed-product-'));
  onTestFinished(() => rm(folder, { recursive: true, force: true }));
  const site = await start({
    folder,
    port: await freePort(),
    smtpPort: await freePort(),
    pepper: 'a pepper of the site',
    env: { SALTEDHASHED_SECRET: SECRET, SALTEDHASHED_SIGN_IN: 'true' },
  });
  onTestFinished(() => site.stop());
  return site;
}

const eight = (make) => Promise.all(Array.from({ length: 8 }, make));

export function testWorkers(site: () => Site) {
  test('no worker takes a request that another has seen', async () => {
    const headers = signed(BODY);
    const responses = await eight(() => post(site().endpoint, BODY, headers));
    expect(responses.map(({ status }) => status).sort()).toEqual([200, ...Array(7).fill(401)]);
  });

  test('first requests that arrive together make one account', async () => {
    await site().removeUser((await challenge(site().endpoint, PASSWORD)).signIn.username);
    const { users } = await site().count();
    await Promise.all([1, 2, 3, 4].map(() => challenge(site().endpoint, PASSWORD)));
    expect(await site().count()).toMatchObject({ users: users + 1 });
  });

  test('the account page says nothing to another user', async () => {
    const offer = {
      ...(await challenge(site().endpoint, PASSWORD)).signIn,
      username: 'visitor@shop.example',
    };
    await site().addUser(offer.username, PASSWORD);
    onTestFinished(() => site().removeUser(offer.username));
    const session = await signIn(site().endpoint, offer, PASSWORD);
    expect((await session.visit('/orders')).status).toBe(200);
    expect(await session.isSignedIn()).toBe(false);
  });
}

export function testStandIn(site: () => Site) {
  test('users who sign up during a challenge get the real pepper', async () => {
    const { signIn: offer } = await challenge(site().endpoint, PASSWORD);
    const usernames = [1, 2, 3].map((number) => `visitor${number}@shop.example`);
    await Promise.all(
      usernames.flatMap((username) => [
        challenge(site().endpoint, PASSWORD),
        site().addUser(username, PASSWORD),
      ]),
    );
    for (const username of usernames) {
      const session = await signIn(site().endpoint, { ...offer, username }, PASSWORD);
      expect((await session.visit('/orders')).status).toBe(200);
    }
  });
}
