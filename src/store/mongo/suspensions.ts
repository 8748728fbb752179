import type { SuspensionStore } from '../store.js';
import { addOnce, type Documents } from './documents.js';

export function suspensionStore(suspensions: Documents): SuspensionStore {
  return {
    add: (suspension) => addOnce(suspensions, suspension),
    has: async (host) => (await suspensions.findOne({ _id: host })) !== null,
    remove: async (host) => (await suspensions.deleteOne({ _id: host })).deletedCount > 0,
  };
}
