import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { MongoClient } from 'mongodb';
import { MongoMemoryReplSet, MongoMemoryServer } from 'mongodb-memory-server-core';

// Without the one that .ci/install-tools leaves, or MONGOMS_SYSTEM_BINARY, the library downloads its own.
const INSTALLED = fileURLToPath(new URL('../../.cache/mongodb/bin/mongod', import.meta.url));
if (existsSync(INSTALLED)) process.env.MONGOMS_SYSTEM_BINARY ??= INSTALLED;
process.env.MONGOMS_SYSTEM_BINARY_VERSION_CHECK = 'false';

const ON_DISK = { storageEngine: 'wiredTiger', launchTimeout: 120_000 };

function withDatabases(server) {
  return Object.assign(server, { newDatabaseUrl: () => server.getUri(`test-${randomUUID()}`) });
}

/** A real standalone mongod on loopback. */
export async function startMongod({ auth, instance } = {}) {
  return withDatabases(await MongoMemoryServer.create({ auth, instance: { ...ON_DISK, ...instance } }));
}

/** Three real mongod processes on loopback. */
export async function startReplicaSet() {
  const replSet = { count: 3, storageEngine: 'wiredTiger', configSettings: { electionTimeoutMillis: 5000 } };
  return withDatabases(await MongoMemoryReplSet.create({ replSet, instanceOpts: Array(3).fill(ON_DISK) }));
}

/** Goes behind the product's back. */
export async function inMongo(url, work) {
  const client = new MongoClient(url);
  return work(client.db()).finally(() => client.close());
}
