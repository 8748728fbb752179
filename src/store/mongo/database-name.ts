import { type Db, type MongoClient, MongoServerError } from 'mongodb';
import { warn } from '../../warn.js';
import type { Stored } from './documents.js';

const UNAUTHORIZED = 13;

async function holdsOurData(db: Db): Promise<boolean> {
  try {
    return (await db.collection<Stored>('meta').findOne({ _id: 'keyCheck' })) !== null;
  } catch (error) {
    if (error instanceof MongoServerError && error.code === UNAUTHORIZED) return false;
    throw error;
  }
}

/** The database that the URL names, or else `saltedhashed`. */
export async function databaseOf(client: MongoClient, url: string): Promise<Db> {
  const [, name, slashInOptions] = /^[^/]+\/\/[^/?]+(?:\/([^?])|(\?[^/]*\/[^?]))?/.exec(url) ?? [];
  if (name) return client.db();
  // The release of schema 1 took a slash in the options for the start of a name, and so used the driver's default.
  const earlier = client.db();
  if (slashInOptions && (await holdsOurData(earlier))) {
    const { databaseName } = earlier;
    warn(
      `MONGODB_URL names no database, and "${databaseName}" holds this service's data, so it stays in use. ` +
        `To say so, put /${databaseName} before the "?". With a password and no authSource, add authSource=admin too.`,
    );
    return earlier;
  }
  return client.db('saltedhashed');
}
