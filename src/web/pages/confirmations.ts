import { textIn } from '../fields.js';

const CONFIRMATIONS = new Map([
  ['saved', 'Saved.'],
  ['rotated', 'The signing secret is replaced. Give the new one to your endpoint and your webhook now.'],
  ['tested', 'A test alert is on its way. Reload this page to follow its delivery.'],
  ['deleted', 'The site and its history are deleted.'],
  ['revoked', 'Revoked. It no longer opens your account.'],
  ['closed', 'Your account and all its data are deleted.'],
]);

/** What a form's redirect says was done. The URL picks from our words, and cannot bring its own. */
export function confirmationIn(query: unknown): string | undefined {
  return CONFIRMATIONS.get(textIn(query, 'done'));
}
