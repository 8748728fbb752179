import type { CheckStore } from '../store.js';
import { addOnce, type Documents, newestOfSite, prune } from './documents.js';

export function checkStore(checks: Documents): CheckStore {
  return {
    add: (check) => addOnce(checks, check),
    ofSite: (siteId, range) => newestOfSite(checks, siteId, range),
    async removeOfSite(siteId) {
      await checks.deleteMany({ siteId });
    },
    prune: (checkedBy, limit) => prune(checks, 'checkedAt', checkedBy, limit),
  };
}
