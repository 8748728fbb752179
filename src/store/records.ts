// Everything here is stored as it stands, so a change of shape is a new schema version.
// Times are milliseconds since 1970.
import { randomBytes } from 'node:crypto';
import type { CheckMemory, Finding, Grade, Outcome, Report } from '../check/report.js';

export const SCHEMA_VERSION = 3;

/** Ids sort by the time they were made, which makes each one a cursor for paging. */
export function newId(now: number): string {
  return Math.floor(now).toString(16).padStart(12, '0') + randomBytes(10).toString('hex');
}

export function timeOfId(id: string): number {
  return Number.parseInt(id.slice(0, 12), 16);
}

export const ID_PATTERN = '^[0-9a-f]{32}$';

export interface Account {
  id: string;
  email: string;
  createdAt: number;
  suspended: boolean;
  /** Its deletion has begun. Nothing opens it, and a worker finishes the deletion if that is cut short. */
  closing: boolean;
}

export interface Credential {
  id: string;
  kind: 'api-token' | 'session' | 'sign-in-link' | 'email-change';
  /** SHA-256 of the secret, which itself is never stored. */
  digest: string;
  /** An account's id; for a sign-in link an email address, since the account may not exist yet. */
  subject: string;
  /** A token's name, a session's browser, the page that a link leads to (sealed if it has a query), or the address to change to. */
  label: string;
  /** An API token that changes nothing and sees no secret. */
  readOnly: boolean;
  createdAt: number;
  expiresAt: number | null;
}

export interface Check extends Report {
  id: string;
  siteId: string;
  checkedAt: number;
  /** Whether the owner asked for it. Checks stored under schema 1 do not say. */
  requested?: boolean;
}

export type ProofMethod = 'dns' | 'https' | 'http';

export interface Misses {
  since: number;
  count: number;
  /** How many of them were a clear "not here", as opposed to no answer. */
  definite: number;
}

export type Ownership =
  | { state: 'unproven' }
  | { state: 'proven'; method: ProofMethod; provenAt: number; misses: Misses | null }
  | { state: 'lapsed'; lapsedAt: number };

export interface Pass {
  grade: Grade;
  algorithm: string;
  checkedAt: number;
  /** Set when the pass is earned. No change of settings makes it later. */
  expiresAt: number;
  /** The path of the login, if sign-in was verified there. */
  signInPath: string | null;
}

/** A time in which the badge showed one grade without a break. The latest may end in the future, with its pass. */
export interface Period {
  from: number;
  to: number;
  grade: Grade;
}

export interface Standing {
  outcome: Outcome;
  grade: Grade | null;
}

export interface Invitation {
  /** Also the id of its letter. */
  id: string;
  email: string;
  /** The account that had this address and has moved to another. The invitation is then for it alone. */
  heldBy: string | null;
  expiresAt: number;
}

/** A signing secret that was replaced, and still signs beside the new one. */
export interface FormerSecret {
  sealed: string;
  expiresAt: number;
}

export const WEBHOOK_FORMATS = ['standard', 'discord', 'teams', 'google-chat', 'ntfy'] as const;
export type WebhookFormatName = (typeof WEBHOOK_FORMATS)[number];

export type Role = 'owner' | 'member';

/** A site's current state. Its history is the `checks` collection. */
export interface Site {
  id: string;
  /** Its owner. */
  accountId: string;
  /** The other accounts that manage it. */
  memberIds: string[];
  invitations: Invitation[];
  /** Goes up with every write, so that a writer can tell that it read the latest. */
  revision: number;
  createdAt: number;
  baseUrl: string;
  /** Only an address that the owner set must be unique in the account: a refusal would show a member the others. */
  addressSetBy: Role;
  host: string;
  /** The last few hosts that it had proven and has left, so that every web process drops their passes. */
  formerHosts: string[];
  endpointPath: string;
  /** The product or example that its team has chosen. It only picks the instructions that they are shown. */
  stack: string | null;
  ownershipToken: string;
  sealedSigningSecret: string;
  formerSecrets: FormerSecret[];
  sealedWebhookUrl: string | null;
  webhookFormat: WebhookFormatName;
  published: boolean;
  paused: boolean;
  /** Whether the team is reminded while the site does not pass. */
  reminders: boolean;
  suspended: boolean;
  ownership: Ownership;
  /** The host while ownership is proven. Unique, so a host has one owner. */
  provenHost: string | null;

  latestCheck: Check | null;
  /** The latest conclusive check, if it passed on the present endpoint under the present proof. */
  pass: Pass | null;
  /** That pass, while nothing but the time could keep it from the public. */
  shown: Pass | null;
  /** The latest conclusive result, against which the next is compared for alerts. */
  standing: Standing | null;
  memory: CheckMemory | null;
  /** Unreachable checks in a row. */
  failures: number;
  /** The trouble that the owner was last alerted to, until a later alert says that it is over. */
  reported: 'unreachable' | 'pass-expired' | null;
  /** Null until sign-in is first verified. It is `missed` by one check, and `lost` once the owner is told. */
  signInMark: 'verified' | 'missed' | 'lost' | null;
  /** When a check was first put off for want of a network, if no check has been conclusive since. */
  putOffSince: number | null;
  /** When to tell the team, if by then the site still does not pass or its new address is still unproven. */
  remindAt: number | null;
  /** The time in the id of its latest check or alert. The next is later, whatever the clock says. */
  lastIdTime: number;
  /** The public history, oldest first. Every write that changes `shown` brings it up to date. */
  periods: Period[];
  /** The public history holds no check with this time in its id, or an earlier one. */
  publicAfter: number;
  /** Checks with this time in their id, or an earlier one, were made before `periods` were kept. */
  periodsAfter: number;

  /** When a worker may claim the site. Read it through `turnOf` in sites/schedule.ts. */
  dueAt: number | null;
  lease: string | null;
  /** A check was asked for while another was running. */
  recheck: boolean;
  outbox: Outbox | null;
}

/** Written in the same atomic update as the state that it stems from, then moved to the other collections. */
export interface Outbox {
  checks: Check[];
  alerts: Outgoing[];
  /** When the webhook's URL changed. Alerts that wait for the old one are to be tried at the new one at once. */
  webhookChangedAt?: number;
}

/** What is left of a deleted site, as far as the program reads it. */
export interface Tombstone extends Pick<Site, 'id' | 'outbox'> {
  removedAt: number;
}

/** The one list of what the vault has sealed in a site. A sealed field that is missing here would keep its old key. */
export function withEachSealed(site: Site, change: (sealed: string) => string): Site {
  return {
    ...site,
    sealedSigningSecret: change(site.sealedSigningSecret),
    formerSecrets: site.formerSecrets.map((former) => ({ ...former, sealed: change(former.sealed) })),
    sealedWebhookUrl: site.sealedWebhookUrl && change(site.sealedWebhookUrl),
    outbox: site.outbox && {
      ...site.outbox,
      alerts: site.outbox.alerts.map((one) =>
        one.siteId === null && one.sealed ? { ...one, sealed: change(one.sealed) } : one,
      ),
    },
  };
}

export function sealedIn(site: Site): string[] {
  const found: string[] = [];
  withEachSealed(site, (sealed) => {
    found.push(sealed);
    return sealed;
  });
  return found;
}

export const ALERT_EVENTS = [
  'grade-dropped',
  'unproven',
  'recovered',
  'unreachable',
  'pass-expired',
  'sign-in-lost',
  'sign-in-restored',
  'ownership-lapsed',
  'handed-over',
  'address-unproven',
  'changed-by-member',
  'reminder',
  'deleted',
  'test',
] as const;
export type AlertEvent = (typeof ALERT_EVENTS)[number];

/** Alerts go by email and by webhook. A letter is any other mail: one that a request causes. */
export const CHANNELS = ['email', 'webhook', 'letter'] as const;
export type Channel = (typeof CHANNELS)[number];

/** A person whose address is in an alert's title. Schema 2 did not keep the id. */
export interface Named {
  id: string | null;
  email: string;
}

/** What an owner is told. */
export interface Notice {
  event: AlertEvent;
  title: string;
  outcome: Outcome | null;
  grade: Grade | null;
  previousGrade: Grade | null;
  findings: Finding[];
  /** Lets the deletion of an account find its address, and take it out. */
  named?: Named[];
}

export interface Delivery {
  state: 'pending' | 'sending' | 'delivered' | 'failed';
  /** The next attempt, or the end of the sender's lease. Null once settled. */
  dueAt: number | null;
  /** What the clock said when the alert was made or last claimed, which shows a clock that has gone back. */
  touchedAt: number;
  /** The receiver asked for the wait until `dueAt`, so nothing may shorten it. */
  waitAsked: boolean;
  attempts: number;
  settledAt: number | null;
  lastError: string | null;
}

export interface Envelope extends Delivery {
  id: string;
  channel: Channel;
  /** Stands for the mailbox or the webhook. A process has one delivery in flight to each. */
  receiver: string;
  /**
   * The account that a mail is for, or the address of a letter to someone who may have none.
   * Null for a webhook, and for a mail from schema 1, which is the owner's.
   */
  recipientId: string | null;
  createdAt: number;
}

export interface Alert extends Notice, Envelope {
  siteId: string;
  channel: Exclude<Channel, 'letter'>;
  /** The address that took or refused the mail. */
  sentTo: string | null;
}

/** A letter, or the last alert of a deleted site. It is in no site's history. */
export interface Parcel extends Envelope {
  siteId: null;
  sealed: string | null;
  /** For how long it is tried. */
  lifeMs: number;
  /** An outbox can be filed twice, so its parcel stays once settled, with nothing in it. Any other is removed. */
  fromOutbox: boolean;
}

export const EMPTIED = { sealed: null, recipientId: null, receiver: '' } as const;

/** A record of the one queue, which is the `alerts` collection. */
export type Outgoing = Alert | Parcel;

export function newDelivery(now: number): Delivery {
  return {
    state: 'pending',
    attempts: 0,
    dueAt: now,
    touchedAt: now,
    waitAsked: false,
    settledAt: null,
    lastError: null,
  };
}

/** A host that the operator has barred. It outlives the site, so deleting and re-adding does not lift it. */
export interface Suspension {
  /** The host. */
  id: string;
  createdAt: number;
}

export interface Collections {
  accounts: Account;
  credentials: Credential;
  suspensions: Suspension;
  sites: Site;
  checks: Check;
  alerts: Outgoing;
}

/** In the order of a dump: a site precedes its history, so nothing leaves its outbox unseen meanwhile. */
export const COLLECTIONS = ['accounts', 'credentials', 'suspensions', 'sites', 'checks', 'alerts'] as const;
export type CollectionName = keyof Collections;
