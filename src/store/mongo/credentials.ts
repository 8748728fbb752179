import type { CredentialStore } from '../store.js';
import { type Documents, findAll, findOne, prune, toDocument } from './documents.js';

export function credentialStore(credentials: Documents): CredentialStore {
  return {
    async insert(credential) {
      await credentials.insertOne(toDocument(credential));
    },
    byDigest: (digest) => findOne(credentials, { digest }),
    ofSubject: (subject) => findAll(credentials, { subject }, { sort: { _id: -1 } }),
    remove: async (id, subject) => (await credentials.deleteOne({ _id: id, subject })).deletedCount > 0,
    async removeOfSubject(subject) {
      await credentials.deleteMany({ subject });
    },
    prune: (expiredBy, limit) => prune(credentials, 'expiresAt', expiredBy, limit),
  };
}
