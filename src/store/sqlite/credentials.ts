import type { Credential } from '../records.js';
import type { CredentialStore } from '../store.js';
import type { Database } from './database.js';

export function credentialStore(database: Database): CredentialStore {
  return {
    async insert(credential) {
      database.run('INSERT INTO credentials (doc) VALUES (?)', JSON.stringify(credential));
    },
    byDigest: async (digest) =>
      database.docs<Credential>('SELECT doc FROM credentials WHERE digest = ?', digest)[0],
    ofSubject: async (subject) =>
      database.docs('SELECT doc FROM credentials WHERE subject = ? ORDER BY id DESC', subject),
    remove: async (id, subject) =>
      database.run('DELETE FROM credentials WHERE id = ? AND subject = ?', id, subject) > 0,
    async removeOfSubject(subject) {
      database.run('DELETE FROM credentials WHERE subject = ?', subject);
    },
    prune: async (expiredBy, limit) => database.prune('credentials', 'expires_at', expiredBy, limit),
  };
}
