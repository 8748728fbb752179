import type { Logger } from 'pino';
import type { Accounts } from '../accounts/accounts.js';
import type { Credentials } from '../accounts/credentials.js';
import type { EmailChange } from '../accounts/email-change.js';
import type { Invitations } from '../accounts/invitations.js';
import type { Oidc } from '../accounts/oidc.js';
import type { SignIn } from '../accounts/sign-in.js';
import type { Teams } from '../accounts/teams.js';
import type { Config } from '../config/config.js';
import type { Clock } from '../duration.js';
import type { Metrics } from '../monitor/metrics.js';
import type { PassBoard } from '../sites/pass-board.js';
import type { Proofs } from '../sites/proofs.js';
import type { PublicRecord } from '../sites/public-record.js';
import type { Sites } from '../sites/sites.js';
import type { Quota } from '../store/quota.js';
import type { ReceiptStore } from '../store/store.js';

/** All that the routes may use. */
export interface Services {
  config: Config;
  clock: Clock;
  log: Logger;
  metrics: Metrics;
  /** Resolves only if the database takes writes now. */
  ping: () => Promise<void>;
  cookieKey: string;
  pseudonym: (text: string) => string;
  receipts: ReceiptStore;
  writesPerClient: Quota;
  board: PassBoard;
  publicRecord: PublicRecord;
  sites: Sites;
  proofs: Proofs;
  accounts: Accounts;
  credentials: Credentials;
  teams: Teams;
  invitations: Invitations;
  emailChange: EmailChange;
  signIn: SignIn;
  oidc: Oidc | undefined;
}

/** "" when the service has a host to itself, else a path such as "/passwords". */
export function basePathOf({ baseUrl }: Config): string {
  return new URL(baseUrl).pathname.replace(/\/$/, '');
}
