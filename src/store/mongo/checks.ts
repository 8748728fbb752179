import type { CheckStore } from '../store.js';
import { addOnce, type Documents, newestOfSite, prune, removeSome } from './documents.js';

export function checkStore(checks: Documents): CheckStore {
  return {
    add: (check) => addOnce(checks, check),
    ofSite: (siteId, range) => newestOfSite(checks, siteId, range),
    async remove(id) {
      await checks.deleteOne({ _id: id });
    },
    removeOfSite: (siteId, limit) => removeSome(checks, { siteId }, limit),
    prune: (checkedBy, limit) => prune(checks, 'checkedAt', checkedBy, limit),
  };
}
