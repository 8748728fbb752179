import * as client from 'openid-client';
import type { OidcConfig } from '../config/config.js';
import { describeFailure } from '../net/describe-failure.js';
import type { Outbound } from '../net/outbound.js';
import { Refusal } from '../sites/refusal.js';
import { parseEmail } from './email.js';

/** Kept by the browser between the two halves of a sign-in. */
export interface OidcAttempt {
  state: string;
  nonce: string;
  verifier: string;
}

type Tokens = Awaited<ReturnType<typeof client.authorizationCodeGrant>>;

/** The visitor gets the message, and the operator's log the reason. */
class UnverifiedAddress extends Refusal {
  constructor(readonly reason: string) {
    super('forbidden', 'Your provider has not verified your email address. Sign in by email link instead.');
  }
}

/** The provider's own code for a refusal, such as invalid_client. Its prose can repeat a token, and is left out. */
async function providerCodeOf(error: unknown): Promise<string | undefined> {
  // With a WWW-Authenticate header, the library stops before it reads the body.
  const challenged = error instanceof client.WWWAuthenticateChallengeError;
  const said = challenged
    ? {
        ...error.cause[0]?.parameters,
        ...((await error.response
          .clone()
          .json()
          .catch(() => ({}))) as object),
      }
    : error;
  const { error: code, error_description: prose } = said as Record<string, unknown>;
  if (typeof code !== 'string' || !/^[\w.-]{1,64}$/.test(code)) return undefined;
  // Entra's precise code is only in its prose.
  return [code, ...(/AADSTS\d{1,10}/.exec(String(prose)) ?? [])].join(' ');
}

/**
 * Basic is the method that every provider must support unless it lists others. The library escapes even
 * "-", "." and "_", and Google does not decode them. Escaping only what must be suits both kinds of provider.
 */
function usualAuthentication({ clientId, clientSecret }: OidcConfig): client.ClientAuth {
  if (!clientSecret) return client.None();
  return (server, metadata, body, headers) => {
    if (server.token_endpoint_auth_methods_supported?.includes('client_secret_basic') === false) {
      return client.ClientSecretPost(clientSecret)(server, metadata, body, headers);
    }
    headers.set('authorization', `Basic ${btoa([clientId, clientSecret].map(encodeURIComponent).join(':'))}`);
  };
}

function fetchThrough(outbound: Outbound): client.CustomFetch {
  return async (url, { method, headers, body }) => {
    const reply = await outbound.send({
      method: method === 'POST' ? 'POST' : 'GET',
      url: new URL(url),
      headers,
      body: body?.toString(),
      maxBytes: 1024 * 1024,
    });
    if (reply.kind === 'failure') throw new Error(describeFailure(reply));
    if (reply.kind === 'too-large') throw new Error('the reply is over 1 MiB');
    return new Response(new Uint8Array(reply.body), { status: reply.status, headers: reply.headers });
  };
}

/** The authorization code flow with PKCE, ending in an address that the provider has verified. */
export class Oidc {
  #discovered: Promise<client.Configuration> | undefined;

  constructor(
    private readonly config: OidcConfig,
    private readonly redirectUri: string,
    private readonly outbound: Outbound,
  ) {}

  get name(): string {
    return this.config.name;
  }

  async begin(): Promise<{ url: URL; attempt: OidcAttempt }> {
    const attempt = {
      state: client.randomState(),
      nonce: client.randomNonce(),
      verifier: client.randomPKCECodeVerifier(),
    };
    const url = client.buildAuthorizationUrl(await this.#provider(), {
      redirect_uri: this.redirectUri,
      scope: 'openid email',
      state: attempt.state,
      nonce: attempt.nonce,
      code_challenge: await client.calculatePKCECodeChallenge(attempt.verifier),
      code_challenge_method: 'S256',
    });
    return { url, attempt };
  }

  async finish(query: string, attempt: OidcAttempt): Promise<string> {
    const provider = await this.#provider();
    const tokens = await this.#redeem(provider, query, attempt);
    const idToken = tokens.claims() as client.IDToken;
    // Both claims must come from one source, or a verified flag could vouch for another address.
    const complete = 'email' in idToken && this.config.verifiedClaim in idToken;
    const claims =
      complete || !provider.serverMetadata().userinfo_endpoint
        ? idToken
        : await client.fetchUserInfo(provider, tokens.access_token, idToken.sub);
    return this.#verifiedAddress('email' in claims ? claims : idToken);
  }

  /** What to log of a failed sign-in. Never the error itself, whose other fields can hold tokens. */
  async explain(error: unknown): Promise<object | undefined> {
    if (error instanceof UnverifiedAddress) return { reason: error.reason };
    if (error instanceof Refusal) return undefined;
    const { message, cause } = error as Error;
    return {
      reason: message,
      cause: cause instanceof Error ? cause.message : undefined,
      providerError: await providerCodeOf(error),
    };
  }

  #verifiedAddress(claims: Record<string, unknown>): string {
    const { verifiedClaim, trustedDomains } = this.config;
    if (typeof claims.email !== 'string') throw new UnverifiedAddress('the provider sent no email claim');
    const email = parseEmail(claims.email);
    const verified = /^(true|1)$/i.test(String(claims[verifiedClaim]));
    if (verified || trustedDomains.some((domain) => email.endsWith(`@${domain}`))) return email;
    throw new UnverifiedAddress(
      `the claim ${verifiedClaim} is ${verifiedClaim in claims ? 'not true' : 'missing'}: ` +
        'see OIDC_VERIFIED_CLAIM and OIDC_TRUSTED_DOMAINS',
    );
  }

  /** A provider that refuses the secret in a header, and lists the body as a place for it, gets it there. */
  async #redeem(provider: client.Configuration, query: string, attempt: OidcAttempt): Promise<Tokens> {
    const grant = (through: client.Configuration): Promise<Tokens> =>
      client.authorizationCodeGrant(through, new URL(`${this.redirectUri}?${query}`), {
        expectedState: attempt.state,
        expectedNonce: attempt.nonce,
        pkceCodeVerifier: attempt.verifier,
        idTokenExpected: true,
      });
    try {
      return await grant(provider);
    } catch (error) {
      const { clientSecret } = this.config;
      const { status, error: code } = error as Partial<client.ResponseBodyError>;
      const refused = status === 401 || (status === 400 && code === 'invalid_client');
      const methods = provider.serverMetadata().token_endpoint_auth_methods_supported;
      if (!refused || !clientSecret || !methods?.includes('client_secret_post')) throw error;
      return grant(await this.#discover(client.ClientSecretPost(clientSecret)));
    }
  }

  /** Discovered on first use, so that a provider that is down stops neither the start nor email sign-in. */
  #provider(): Promise<client.Configuration> {
    this.#discovered ??= this.#discover(usualAuthentication(this.config)).catch((error) => {
      this.#discovered = undefined;
      throw error;
    });
    return this.#discovered;
  }

  #discover(authenticate: client.ClientAuth): Promise<client.Configuration> {
    const { issuer, clientId } = this.config;
    return client.discovery(issuer, clientId, undefined, authenticate, {
      [client.customFetch]: fetchThrough(this.outbound),
      execute: [
        client.enableNonRepudiationChecks,
        ...(issuer.protocol === 'http:' ? [client.allowInsecureRequests] : []),
      ],
    });
  }
}
