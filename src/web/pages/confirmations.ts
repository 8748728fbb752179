import { textIn } from '../fields.js';

const CONFIRMATIONS = new Map([
  ['saved', 'Saved.'],
  [
    'rotated',
    'The signing secret is replaced. Give the new one to your endpoint and your webhook within a day.',
  ],
  ['tested', 'A test alert is on its way. Reload this page to follow its delivery.'],
  ['deleted', 'The site and its history are deleted.'],
  ['invited', 'Invited. They will find the invitation under “Your sites” when they sign in.'],
  [
    'invited-unmailed',
    'The invitation is open, but has not been mailed yet. Tell them to sign in and look under “Your sites”.',
  ],
  ['withdrawn', 'The invitation is withdrawn.'],
  ['declined', 'The invitation is declined.'],
  [
    'removed',
    'Removed. They have seen the signing secret and could set the webhook, so review both in Settings.',
  ],
  ['handed-over', 'The site has its new owner, and you are a member.'],
  ['left', 'You have left the site.'],
  ['link-sent', 'A link is on its way to the new address. Open it to finish the change.'],
  [
    'link-printed',
    'This service has no mail server, so the link is printed on its console. Open it to finish the change.',
  ],
  ['email-changed', 'Your address is changed.'],
  ['revoked', 'Revoked. It no longer opens your account.'],
  ['closed', 'Your account and all its data are deleted.'],
]);

/** What a form's redirect says was done. The URL picks from our words, and cannot bring its own. */
export function confirmationIn(query: unknown): string | undefined {
  return CONFIRMATIONS.get(textIn(query, 'done'));
}
