import { exportJWK, generateKeyPair, SignJWT } from 'jose';
import { expect, it, onTestFinished } from 'vitest';
import { listen } from '../support/loopback.ts';
import { startService } from '../support/service.ts';
import { visitor } from '../support/visitor.ts';

// Mocks that behave as these providers are documented or reported to. None was tried for real.

const ID = '1234-abc.apps.googleusercontent.com';
const SECRET = 'GOCSPX-a_b~c';
const email = 'owner@example.com';
const { publicKey, privateKey } = await generateKeyPair('ES256');

/** Signs in at a provider that, like Google, does not percent-decode Basic credentials. */
async function signIn({ claims, settings, secret = SECRET, refusalHeaders, methods = ['basic', 'post'] }) {
  let nonce;
  const provider = await listen(async (request, response, body) => {
    const issuer = provider.url;
    const json = (value, status = 200, headers = {}) =>
      response
        .writeHead(status, { 'content-type': 'application/json', ...headers })
        .end(JSON.stringify(value));
    if (request.url === '/keys') return json({ keys: [await exportJWK(publicKey)] });
    if (request.url === '/userinfo') return json({ sub: 'one', email: claims.email });
    if (request.url !== '/token') {
      return json({
        issuer,
        authorization_endpoint: `${issuer}/authorize`,
        token_endpoint: `${issuer}/token`,
        userinfo_endpoint: `${issuer}/userinfo`,
        jwks_uri: `${issuer}/keys`,
        id_token_signing_alg_values_supported: ['ES256'],
        token_endpoint_auth_methods_supported: methods.map((method) => `client_secret_${method}`),
      });
    }
    const given = {
      basic: request.headers.authorization === `Basic ${btoa(`${ID}:${secret}`)}`,
      post: new URLSearchParams(body).get('client_secret') === secret,
    };
    if (!methods.some((method) => given[method])) {
      const refusal = { error: 'invalid_client', error_description: `AADSTS7000215: not ${SECRET}` };
      return json(refusal, 401, refusalHeaders);
    }
    const idToken = new SignJWT({ iss: issuer, aud: ID, sub: 'one', nonce, ...claims })
      .setProtectedHeader({ alg: 'ES256' })
      .setIssuedAt()
      .setExpirationTime('5m');
    return json({ access_token: 'access', token_type: 'Bearer', id_token: await idToken.sign(privateKey) });
  });
  onTestFinished(provider.close);
  const service = await startService(
    { OIDC_ISSUER: provider.url, OIDC_CLIENT_ID: ID, OIDC_CLIENT_SECRET: SECRET, ...settings },
    { role: 'web' },
  );
  const browser = visitor(service.url);
  const asked = new URL((await browser.get('/sign-in/oidc')).location).searchParams;
  nonce = asked.get('nonce');
  const { status } = await browser.get(`/sign-in/oidc/callback?code=code&state=${asked.get('state')}`);
  return { status, log: service.logged.join() };
}

const VERIFIED = { email, email_verified: true };
const ENTRA = { OIDC_VERIFIED_CLAIM: 'xms_edov' };
const TRUSTED = { OIDC_TRUSTED_DOMAINS: 'Example.com' };

it.each([
  ['undecoded Basic credentials', { claims: VERIFIED, methods: ['basic'] }],
  ['credentials in the body alone', { claims: VERIFIED, methods: ['post'] }],
  [
    'a secret that Basic must escape',
    { claims: VERIFIED, secret: 'a+/=', settings: { OIDC_CLIENT_SECRET: 'a+/=' } },
  ],
  ['the claim that the operator named', { claims: { email, xms_edov: '1' }, settings: ENTRA }],
  ['a domain that the operator trusts', { claims: { email, email_verified: false }, settings: TRUSTED }],
])('signs in with %s', async (_what, provider) => {
  expect((await signIn(provider)).status).toBe(303);
});

it.each([
  ['email_verified is missing', { email, xms_edov: true }, {}],
  ['xms_edov is not true', { ...VERIFIED, xms_edov: false }, ENTRA],
  ['email_verified is not true', { email: 'owner@notexample.com', email_verified: false }, TRUSTED],
  ['no email claim', { email_verified: true }, TRUSTED],
])('refuses, and logs that %s', async (reason, claims, settings) => {
  expect(await signIn({ claims, settings })).toEqual({ status: 403, log: expect.stringContaining(reason) });
});

it.each([{}, { 'www-authenticate': 'Basic realm="x"' }])(
  "logs the provider's code and not its prose, with the headers %o",
  async (refusalHeaders) => {
    const { status, log } = await signIn({ secret: 'another', refusalHeaders });
    expect([status, log]).toEqual([400, expect.stringContaining('"invalid_client AADSTS7000215"')]);
    expect(log).not.toContain(SECRET);
  },
);
