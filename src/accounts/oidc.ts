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
    const tokens = await client.authorizationCodeGrant(provider, new URL(`${this.redirectUri}?${query}`), {
      expectedState: attempt.state,
      expectedNonce: attempt.nonce,
      pkceCodeVerifier: attempt.verifier,
      idTokenExpected: true,
    });
    const idToken = tokens.claims() as client.IDToken;
    // Both claims must come from one source, or a verified flag could vouch for another address.
    const complete = 'email' in idToken && 'email_verified' in idToken;
    const claims =
      complete || !provider.serverMetadata().userinfo_endpoint
        ? idToken
        : await client.fetchUserInfo(provider, tokens.access_token, idToken.sub);
    if (typeof claims.email !== 'string' || String(claims.email_verified) !== 'true') {
      throw new Refusal(
        'forbidden',
        'Your provider has not verified your email address. Sign in by email link instead.',
      );
    }
    return parseEmail(claims.email);
  }

  /** Discovered on first use, so that a provider that is down stops neither the start nor email sign-in. */
  #provider(): Promise<client.Configuration> {
    this.#discovered ??= this.#discover().catch((error) => {
      this.#discovered = undefined;
      throw error;
    });
    return this.#discovered;
  }

  #discover(): Promise<client.Configuration> {
    const { issuer, clientId, clientSecret } = this.config;
    // Basic is the method that every provider must support unless it lists others.
    const authenticate: client.ClientAuth = (server, ...request) => {
      const basic = server.token_endpoint_auth_methods_supported?.includes('client_secret_basic') ?? true;
      const withSecret = basic ? client.ClientSecretBasic : client.ClientSecretPost;
      return (clientSecret ? withSecret(clientSecret) : client.None())(server, ...request);
    };
    return client.discovery(issuer, clientId, undefined, authenticate, {
      [client.customFetch]: fetchThrough(this.outbound),
      execute: [
        client.enableNonRepudiationChecks,
        ...(issuer.protocol === 'http:' ? [client.allowInsecureRequests] : []),
      ],
    });
  }
}
