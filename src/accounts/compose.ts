// The words of each letter, and whether it is still to be sent.
import { type Clock, describeDuration } from '../duration.js';
import type { Mail } from '../net/mail.js';
import type { Credential } from '../store/records.js';
import type { Store } from '../store/store.js';
import type { Accounts } from './accounts.js';
import type { Credentials } from './credentials.js';
import { openInvitations } from './invited.js';
import type { Letter } from './letters.js';

export interface Sources {
  store: Pick<Store, 'accounts' | 'sites'>;
  accounts: Accounts;
  credentials: Credentials;
  baseUrl: string;
  clock: Clock;
}

/** A letter is `withheld` from an address that may not sign in, and `outdated` once it would be of no use. */
type Composed = Mail | 'withheld' | 'outdated';

type Of<Kind> = Extract<Letter, { kind: Kind }>;

function linkText(purpose: string, url: string, { expiresAt }: Credential, now: number): string {
  const life = describeDuration((expiresAt ?? now) - now);
  return [purpose, url, `It works once, for ${life}. If you did not ask for it, you need do nothing.`].join(
    '\n\n',
  );
}

async function signIn({ to, secret, onlyToAccount }: Of<'sign-in'>, sources: Sources): Promise<Composed> {
  const { store, accounts, credentials, baseUrl, clock } = sources;
  const link = await credentials.find('sign-in-link', secret);
  if (!link) return 'outdated';
  if (!(await accounts.admits(to)) || (onlyToAccount && !(await store.accounts.byEmail(to))))
    return 'withheld';
  const purpose = 'Open this link and press the button to sign in:';
  // Once the link has expired, only this says where its reader was going.
  const next = link.label.startsWith('/') && link.label !== '/dashboard' ? `&next=${link.label}` : '';
  const text = linkText(purpose, `${baseUrl}/sign-in/confirm?token=${secret}${next}`, link, clock());
  return { to, subject: 'Sign in to SaltedHashed', text };
}

async function emailChange({ to, secret }: Of<'email-change'>, sources: Sources): Promise<Composed> {
  const { credentials, baseUrl, clock } = sources;
  const link = await credentials.find('email-change', secret);
  if (!link) return 'outdated';
  const purpose =
    'To move your account to this address, open this link and press the button. If you are asked to sign in, use the address that the account has now:';
  const text = linkText(purpose, `${baseUrl}/account/email?token=${secret}`, link, clock());
  return { to, subject: 'Confirm your new address at SaltedHashed', text };
}

function moved({ to, newEmail }: Of<'moved'>, { baseUrl }: Sources): Composed {
  const text = [
    `Your account at ${baseUrl} has moved from ${to} to ${newEmail}. Sign-in links and alerts now go there.`,
    'If you did not do this, tell the operator of that service at once.',
  ].join('\n\n');
  return { to, subject: 'Your SaltedHashed account has a new address', text };
}

async function invitation({ siteId, invitationId }: Of<'invitation'>, sources: Sources): Promise<Composed> {
  const { store, accounts, baseUrl, clock } = sources;
  const site = await store.sites.get(siteId);
  const open = site && openInvitations(site, clock()).find(({ id }) => id === invitationId);
  if (!open) return 'outdated';
  const owner = await store.accounts.get(site.accountId);
  const to = open.heldBy ? (await store.accounts.get(open.heldBy))?.email : open.email;
  if (!to || !owner || owner.suspended) return 'outdated';
  if (!(await accounts.admits(to))) return 'withheld';
  const text = [
    `${owner.email} invites you to help manage ${site.host} at SaltedHashed, and to get its alerts.`,
    `To accept, sign in as ${to} within ${describeDuration(open.expiresAt - clock())}:\n${baseUrl}/dashboard`,
    'If you do not know them, you need do nothing.',
  ].join('\n\n');
  return { to, subject: 'An invitation to a site at SaltedHashed', text };
}

export async function compose(letter: Letter, sources: Sources): Promise<Composed> {
  switch (letter.kind) {
    case 'sign-in':
      return signIn(letter, sources);
    case 'email-change':
      return emailChange(letter, sources);
    case 'moved':
      return moved(letter, sources);
    case 'invitation':
      return invitation(letter, sources);
  }
}
