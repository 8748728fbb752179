// Every site of the benchmark: names under .localhost all lead here. The path says how a site hashes.
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import argon2 from 'argon2';
import bcrypt from 'bcrypt';

const ENDPOINTS = {
  '/bcrypt-10': (password) => bcrypt.hash(password, 10),
  '/bcrypt-7': (password) => bcrypt.hash(password, 7),
  '/argon2': (password) => argon2.hash(password, { memoryCost: 19_456, timeCost: 2, parallelism: 1 }),
  '/hang': () => new Promise(() => {}),
};

const server = createServer(async (request, response) => {
  if (request.method === 'GET') return response.end(process.argv[2]);
  const { password = '' } = await json(request).catch(() => ({}));
  return response.end(JSON.stringify({ hash: await ENDPOINTS[request.url](password) }));
});
server.listen(0, '127.0.0.1', () => console.log(`http://127.0.0.1:${server.address().port}`));
