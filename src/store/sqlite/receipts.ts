import type { ReceiptStore } from '../store.js';
import type { Database } from './database.js';

const CLAIM = `
  INSERT INTO receipts (browser, press, expires_at) VALUES (?1, ?2, ?3)
  ON CONFLICT (browser) DO UPDATE SET press = ?2, expires_at = ?3, answer = NULL
  WHERE press != ?2 OR expires_at <= ?4`;

export function receiptStore(database: Database): ReceiptStore {
  return {
    claim: async ({ browser, press }, now, until) => database.run(CLAIM, browser, press, until, now) > 0,
    answerTo: async ({ browser, press }) =>
      database.column<string | null>(
        'SELECT answer FROM receipts WHERE browser = ? AND press = ?',
        browser,
        press,
      )[0] ?? undefined,
    async settle({ browser, press }, answer, until) {
      const sql = 'UPDATE receipts SET answer = ?, expires_at = ? WHERE browser = ? AND press = ?';
      database.run(sql, answer, until, browser, press);
    },
    async release({ browser, press }) {
      database.run('DELETE FROM receipts WHERE browser = ? AND press = ?', browser, press);
    },
    prune: async (expiredBy, limit) => database.prune('receipts', 'expires_at', expiredBy, limit),
  };
}
