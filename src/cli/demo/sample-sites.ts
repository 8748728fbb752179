import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import argon2 from 'argon2';
import bcrypt from 'bcrypt';
import { SampleLogin, type Verify } from './sample-login.js';

export const ENDPOINT_PATH = '/saltedhashed';

export interface Sample {
  /** Also the first label of its host. */
  name: string;
  /** What the site's database would hold. A site without it is down. */
  store?: (password: string) => Promise<string>;
  /** How its login compares passwords. A site without it offers no sign-in. */
  verify?: Verify;
}

function strong(password: string): Promise<string> {
  return argon2.hash(password, { memoryCost: 19_456, timeCost: 2, parallelism: 1 });
}

export const SAMPLES: Sample[] = [
  { name: 'verified', store: strong, verify: (stored, typed) => argon2.verify(stored, typed) },
  { name: 'strong', store: strong },
  { name: 'weak', store: (password) => bcrypt.hash(password, 5) },
  { name: 'plaintext', store: async (password) => password },
  { name: 'any-password', store: strong, verify: async () => true },
  { name: 'down' },
];

export interface SampleSite {
  url: string;
  publishToken(token: string): void;
}

/** A real site on loopback, which lives as long as the process. */
export async function startSample({ name, store, verify }: Sample): Promise<SampleSite> {
  let token = '';
  const login = verify && new SampleLogin(verify);

  async function serve(request: IncomingMessage, response: ServerResponse): Promise<ServerResponse> {
    if (request.url?.startsWith('/.well-known/')) return response.end(token);
    if (request.url !== ENDPOINT_PATH)
      return login?.serve(request, response) ?? response.writeHead(404).end();
    if (!store) return response.writeHead(503).end();
    const { password } = (await json(request)) as { password: string };
    const hash = await store(password);
    login?.setPassword(hash);
    return response.end(JSON.stringify({ hash, signIn: login?.offer }));
  }

  const server = createServer((request, response) =>
    serve(request, response).catch(() => response.writeHead(400).end()),
  );
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  return {
    url: `http://${name}.localhost:${(server.address() as AddressInfo).port}`,
    publishToken(given) {
      token = given;
    },
  };
}
