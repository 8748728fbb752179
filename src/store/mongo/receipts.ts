import { MongoServerError } from 'mongodb';
import type { ReceiptStore } from '../store.js';
import { type Documents, prune } from './documents.js';
import { DUPLICATE_KEY } from './errors.js';

export function receiptStore(receipts: Documents): ReceiptStore {
  return {
    async claim({ browser, press }, now, until) {
      const free = { _id: browser, $or: [{ press: { $ne: press } }, { expiresAt: { $lte: now } }] };
      try {
        await receipts.replaceOne(free, { press, expiresAt: until }, { upsert: true });
        return true;
      } catch (error) {
        // The filter left out the browser's receipt, so a second one was to be inserted.
        if (error instanceof MongoServerError && error.code === DUPLICATE_KEY) return false;
        throw error;
      }
    },
    answerTo: async ({ browser, press }) => (await receipts.findOne({ _id: browser, press }))?.answer,
    async settle({ browser, press }, answer, until) {
      await receipts.updateOne({ _id: browser, press }, { $set: { answer, expiresAt: until } });
    },
    async release({ browser, press }) {
      await receipts.deleteOne({ _id: browser, press });
    },
    prune: (expiredBy, limit) => prune(receipts, 'expiresAt', expiredBy, limit),
  };
}
