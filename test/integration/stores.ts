import { beforeAll } from 'vitest';
import { startMongod } from '../support/mongo.ts';
import { scratchFolder } from '../support/scratch.ts';
import { SECRET_KEY } from '../support/serve.ts';

/** For each store, a function that gives the settings of a new, empty database. One mongod serves the file. */
export function bothStores() {
  let mongod;
  beforeAll(async () => {
    mongod = await startMongod();
    return () => mongod.stop();
  });
  return {
    SQLite: () => ({ DATA_DIR: scratchFolder(), SECRET_KEY }),
    MongoDB: () => ({ MONGODB_URL: mongod.newDatabaseUrl(), SECRET_KEY }),
  };
}
