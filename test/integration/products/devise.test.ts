import { expect, test } from 'vitest';
import { signIn } from '../login.js';
import { BODY, challenge, check, PASSWORD, post } from '../requests.js';
import { startOnce, startWithBackOffice, testStandIn, testWorkers } from './back-office.js';
import { describeProduct } from './contract.js';

const devise =
  ({ peppered = false, ...env }) =>
  (settings) =>
    startWithBackOffice(
      {
        product: 'devise',
        file: 'saltedhashed.rb',
        into: 'config/initializers',
        command: [
          'puma',
          '--workers=2',
          '--threads=4',
          '--preload',
          `--bind=tcp://127.0.0.1:${settings.port}`,
        ],
        // Puma would put SCRIPT_NAME in front of the path that config.ru maps.
        env: {
          RAILS_ENV: 'production',
          SCRIPT_NAME: undefined,
          SUB_PATH: settings.customised ? '/shop' : '/',
          PEPPER: peppered ? settings.pepper : undefined,
          ...env,
        },
      },
      settings,
    );

const common = {
  earns: { grade: 'A' },
  lowCostEarns: { grade: 'C' },
  loginPath: '/users/sign_in',
  customLoginPath: '/shop/door/enter',
  rights: ['admin', 'role', 'permission'],
};

describeProduct('Devise 4.8', { ...common, start: devise({}), moreTests: testWorkers });

let pepper;
describeProduct('Devise 4.8 with a pepper', {
  ...common,
  start(settings) {
    pepper = settings.pepper;
    return devise({ peppered: true })(settings);
  },
  peppered: true,
  moreTests(site) {
    testStandIn(site);

    test("the login does not confirm a right guess at the pepper's first byte", async () => {
      const short = 'Qu7!'.padEnd(71, 'a');
      const guessed = short + pepper[0];
      for (const [stored, typed] of [
        [short, guessed],
        [guessed, short],
      ]) {
        const { signIn: offer } = await challenge(site().endpoint, stored);
        expect(await (await signIn(site().endpoint, offer, typed)).isSignedIn()).toBe(false);
      }
    });
  },
});

test.each([
  ['own pepper', true],
  ['second pepper', true],
  ['second pepper', false],
])("a model with its %s gives no hash away (Devise's pepper: %s)", async (QUIRK, peppered) => {
  const site = await startOnce(devise({ QUIRK, peppered, LOW_COST: '1' }));
  const response = await post(site.endpoint, BODY);
  expect([response.status, await response.json()]).toEqual([
    501,
    { error: expect.stringContaining('pepper') },
  ]);
  expect(await site.count()).toMatchObject({ users: 0 });
});

test("the stand-in runs the model's own code, faults and all", async () => {
  const site = await startOnce(devise({ QUIRK: 'lowering', peppered: true, LOW_COST: '1' }));
  expect((await check(site.endpoint)).codes).toContain('case-folded');
});

test('no password reaches the log', async () => {
  const site = await startOnce(devise({ LOW_COST: '1' }));
  await challenge(site.endpoint, PASSWORD);
  await site.stop();
  expect(site.log()).toContain('POST "/saltedhashed"');
  expect(site.log()).not.toContain('Quince');
});
