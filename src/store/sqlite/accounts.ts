import type { Account } from '../records.js';
import type { AccountStore } from '../store.js';
import type { Database } from './database.js';

export function accountStore(database: Database): AccountStore {
  return {
    async insert(account) {
      database.run('INSERT INTO accounts (doc) VALUES (?)', JSON.stringify(account));
    },
    get: async (id) => database.docs<Account>('SELECT doc FROM accounts WHERE id = ?', id)[0],
    byEmail: async (email) => database.docs<Account>('SELECT doc FROM accounts WHERE email = ?', email)[0],
    async update(id, changes) {
      database.run('UPDATE accounts SET doc = json_patch(doc, ?) WHERE id = ?', JSON.stringify(changes), id);
    },
    closing: async (limit) =>
      database.docs("SELECT doc FROM accounts WHERE doc ->> '$.closing' = 1 LIMIT ?", limit),
    async remove(id) {
      database.run('DELETE FROM accounts WHERE id = ?', id);
    },
  };
}
