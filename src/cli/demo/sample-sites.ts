import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import argon2 from 'argon2';
import bcrypt from 'bcrypt';

export interface Sample {
  name: string;
  /** What the site's database would hold. A site without it is down. */
  store?: (password: string) => Promise<string>;
}

export const SAMPLES: Sample[] = [
  {
    name: 'strong',
    store: (password) => argon2.hash(password, { memoryCost: 19_456, timeCost: 2, parallelism: 1 }),
  },
  { name: 'weak', store: (password) => bcrypt.hash(password, 5) },
  { name: 'plaintext', store: async (password) => password },
  { name: 'down' },
];

export interface SampleSite {
  url: string;
  publishToken(token: string): void;
}

/** A real site on loopback, which lives as long as the process. */
export async function startSample({ store }: Sample): Promise<SampleSite> {
  let token = '';
  const server = createServer(async (request, response) => {
    if (request.method === 'GET') return response.end(token);
    if (!store) return response.writeHead(503).end();
    try {
      const { password } = (await json(request)) as { password: string };
      return response.end(JSON.stringify({ hash: await store(password) }));
    } catch {
      return response.writeHead(400).end();
    }
  });
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    publishToken(given) {
      token = given;
    },
  };
}
