import type { MetaStore } from '../store.js';
import type { Documents } from './documents.js';

export function metaStore(meta: Documents): MetaStore {
  return {
    get: async (key) => (await meta.findOne({ _id: key }))?.value,
    async setOnce(key, value) {
      const options = { upsert: true, returnDocument: 'after' } as const;
      return (await meta.findOneAndUpdate({ _id: key }, { $setOnInsert: { value } }, options))?.value;
    },
    replace: async (key, from, to) =>
      (await meta.updateOne({ _id: key, value: from }, { $set: { value: to } })).matchedCount > 0,
    async remove(key) {
      await meta.deleteOne({ _id: key });
    },
  };
}
