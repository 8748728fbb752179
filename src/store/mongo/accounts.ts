import type { AccountStore } from '../store.js';
import { type Documents, findAll, findOne, toDocument } from './documents.js';

export function accountStore(accounts: Documents): AccountStore {
  return {
    async insert(account) {
      await accounts.insertOne(toDocument(account));
    },
    get: (id) => findOne(accounts, { _id: id }),
    byEmail: (email) => findOne(accounts, { email }),
    async update(id, changes) {
      await accounts.updateOne({ _id: id }, { $set: changes });
    },
    closing: (limit) => findAll(accounts, { closing: true }, { limit }),
    async remove(id) {
      await accounts.deleteOne({ _id: id });
    },
  };
}
