import type {
  Account,
  Alert,
  Channel,
  Check,
  CollectionName,
  Collections,
  Credential,
  Outbox,
  Outgoing,
  Parcel,
  Pass,
  Site,
  Suspension,
  Tombstone,
} from './records.js';
import { SCHEMA_VERSION } from './records.js';

/** A write would have broken a unique index. */
export class DuplicateError extends Error {}

/** The database is down, full or locked. Trying again later may work. */
export class StoreUnavailableError extends Error {}

export function refuseNewerSchema(found: number, where: string): void {
  if (found <= SCHEMA_VERSION) return;
  throw new Error(
    `${where} has schema version ${found}, and this program knows versions up to ${SCHEMA_VERSION}. ` +
      'It was written by a newer SaltedHashed: upgrade this one.',
  );
}

/** Up to `limit` records that come after the cursor in the listing's own order. */
export interface Range {
  after?: string | undefined;
  limit: number;
}

export interface AccountStore {
  /** Throws `DuplicateError` when the address has an account. */
  insert(account: Account): Promise<void>;
  get(id: string): Promise<Account | undefined>;
  byEmail(email: string): Promise<Account | undefined>;
  /** Throws `DuplicateError` when another account has the new address. */
  update(id: string, changes: Partial<Pick<Account, 'email' | 'suspended' | 'closing'>>): Promise<void>;
  closing(limit: number): Promise<Account[]>;
  remove(id: string): Promise<void>;
}

export interface CredentialStore {
  insert(credential: Credential): Promise<void>;
  byDigest(digest: string): Promise<Credential | undefined>;
  /** Newest first. */
  ofSubject(subject: string): Promise<Credential[]>;
  /** True for exactly one of several callers, which is what makes a link single-use. */
  remove(id: string, subject: string): Promise<boolean>;
  removeOfSubject(subject: string): Promise<void>;
  prune(expiredBy: number, limit: number): Promise<number>;
}

export interface SuspensionStore {
  add(suspension: Suspension): Promise<void>;
  has(host: string): Promise<boolean>;
  remove(host: string): Promise<boolean>;
}

export interface SiteClaim {
  dueBy: number;
  skipAccounts: string[];
  lease: string;
  until: number;
}

export interface SiteStore {
  /** Throws `DuplicateError` when the owner has given another site this base URL. */
  insert(site: Site): Promise<void>;
  get(id: string): Promise<Site | undefined>;
  byProvenHost(host: string): Promise<Site | undefined>;
  /** Every site, oldest first, as are the next four listings. */
  list(range: Range): Promise<Site[]>;
  ofAccount(accountId: string, range: Range): Promise<Site[]>;
  ofMember(accountId: string, range: Range): Promise<Site[]>;
  /** Sites that hold an invitation to this address, even one that has expired. */
  inviting(email: string, range: Range): Promise<Site[]>;
  /** Sites with an invitation that this account holds. `inviting` leaves those out. */
  invitingAccount(accountId: string, range: Range): Promise<Site[]>;
  countOfAccount(accountId: string): Promise<number>;
  /**
   * Writes the site if the stored one has the revision just before its own.
   * Throws `DuplicateError` when another site has its proven host, or as `insert` does.
   */
  replace(site: Site): Promise<boolean>;
  /**
   * Removes the site if the stored one has this revision. It leaves a tombstone with only the id, the hosts
   * and this outbox, from which other processes learn of the removal.
   */
  remove(site: Pick<Site, 'id' | 'revision'>, now: number, outbox: Outbox | null): Promise<boolean>;
  /** Takes the outbox from a tombstone. */
  emptyTombstone(id: string): Promise<void>;
  /** Only those with no outbox. */
  tombstones(removedBy: number, limit: number): Promise<string[]>;
  purge(id: string): Promise<void>;
  withOutbox(limit: number): Promise<(Site | Tombstone)[]>;
  /** Sites whose pass, shown or not, ends in this span. */
  withPassEnding(span: { after: number; by: number }, limit: number): Promise<Site[]>;
  withReminder(span: { after: number; by: number }, limit: number): Promise<Site[]>;
  /** Most recently written first. */
  recent(limit: number): Promise<Site[]>;
}

export interface ScheduleStore {
  /** Leases the longest-due site in one atomic update. `wasDueAt` is its due time before that. */
  claim(claim: SiteClaim): Promise<{ site: Site; wasDueAt: number } | undefined>;
  /** The earliest due time among sites that are not asked for "at once". */
  earliestDueAt(): Promise<number | undefined>;
  dueAfter(time: number, limit: number): Promise<Site[]>;
}

export interface ShownPass extends Pass {
  host: string;
}

/** A place in the stream of writes. Only the store that issued it can read it. */
export interface FeedCursor {
  position: number;
  epoch: string;
}

export interface PassFilter {
  checkedBy: number;
  endsAfter: number;
}

export interface PassStore {
  ofHosts(hosts: string[]): Promise<ShownPass[]>;
  /** By host. */
  list(filter: PassFilter, range: Range): Promise<ShownPass[]>;
  /**
   * The present and former hosts of all sites written since the cursor, perhaps with others.
   * `unknown` when there is no cursor, or the store cannot vouch for a list.
   */
  changes(since: FeedCursor | undefined): Promise<{ hosts: string[] | 'unknown'; cursor: FeedCursor }>;
}

export interface CheckStore {
  /** Does nothing when the id is stored already. */
  add(check: Check): Promise<void>;
  /** Newest first. */
  ofSite(siteId: string, range: Range): Promise<Check[]>;
  remove(id: string): Promise<void>;
  removeOfSite(siteId: string, limit: number): Promise<number>;
  prune(checkedBy: number, limit: number): Promise<number>;
}

export interface AlertClaim {
  channel: Channel;
  now: number;
  skipReceivers: string[];
  until: number;
}

/** Any of the plain fields of an alert or a parcel. */
export type OutgoingFields = Partial<
  Omit<Parcel, 'siteId'> & Pick<Outgoing, 'siteId'> & Pick<Alert, 'sentTo' | 'title'>
>;

/** The queue of all that the service sends. */
export interface AlertStore {
  /** Does nothing when the id is stored already. */
  add(outgoing: Outgoing): Promise<void>;
  /** Marks the longest-due record as being sent and counts the attempt, in one atomic update. */
  claim(claim: AlertClaim): Promise<Outgoing | undefined>;
  /** Writes only these fields, and none if the record has been claimed again or changed state since it was read. */
  update(outgoing: Outgoing, changes: OutgoingFields): Promise<void>;
  /**
   * The records with these values, oldest first. Null also matches a field that a record lacks.
   * Without an `id`, a `siteId` or a `recipientId`, this reads the whole collection.
   */
  matching(values: OutgoingFields, range: Range): Promise<Outgoing[]>;
  updateMatching(values: OutgoingFields, changes: OutgoingFields & Pick<Alert, 'named'>): Promise<void>;
  removeMatching(values: OutgoingFields): Promise<void>;
  /** Alerts that name this account, by its id or else by its address. */
  naming(account: Pick<Account, 'id' | 'email'>, limit: number): Promise<Alert[]>;
  /** Newest first. */
  ofSite(siteId: string, range: Range): Promise<Alert[]>;
  backlog(): Promise<number>;
  /** Alerts that are not settled, and were last touched after this time. */
  touchedAfter(time: number, limit: number): Promise<Outgoing[]>;
  removeOfSite(siteId: string, limit: number): Promise<number>;
  prune(settledBy: number, limit: number): Promise<number>;
}

export interface Tally {
  total: number;
  resetAt: number;
}

export interface CounterStore {
  /**
   * Adds to a counter that starts again from zero once its window has passed, or if that window has not
   * begun: the clock has then gone back.
   */
  add(key: string, amount: number, windowMs: number, now: number): Promise<Tally>;
  prune(resetBy: number, limit: number): Promise<number>;
}

/** One sending of a form. Both parts are opaque. */
export interface Press {
  browser: string;
  press: string;
}

/** Each browser's latest press, and its answer. Like counters, these are short-lived and in no dump. */
export interface ReceiptStore {
  /** False while this same press holds the browser's receipt. True for exactly one of several callers. */
  claim(press: Press, now: number, until: number): Promise<boolean>;
  /** Nothing until it is settled. */
  answerTo(press: Press): Promise<string | undefined>;
  settle(press: Press, answer: string, until: number): Promise<void>;
  release(press: Press): Promise<void>;
  prune(expiredBy: number, limit: number): Promise<number>;
}

export type MetaKey = 'keyCheck' | 'importing';

export interface MetaStore {
  get(key: MetaKey): Promise<string | undefined>;
  /** Returns the stored value: the given one, unless another was there first. */
  setOnce(key: MetaKey, value: string): Promise<string>;
  /** False, with nothing written, when the stored value is not `from`. */
  replace(key: MetaKey, from: string, to: string): Promise<boolean>;
  remove(key: MetaKey): Promise<void>;
}

/** Whole collections in and out, for dumps. */
export interface BulkStore {
  /** Every record, in the order of `COLLECTIONS`. */
  readAll(): AsyncIterable<{ collection: CollectionName; record: Collections[CollectionName] }>;
  write<Name extends CollectionName>(collection: Name, records: Collections[Name][]): Promise<void>;
  isEmpty(): Promise<boolean>;
  clear(): Promise<void>;
}

export interface Store {
  accounts: AccountStore;
  credentials: CredentialStore;
  suspensions: SuspensionStore;
  sites: SiteStore;
  schedule: ScheduleStore;
  passes: PassStore;
  checks: CheckStore;
  alerts: AlertStore;
  counters: CounterStore;
  receipts: ReceiptStore;
  meta: MetaStore;
  bulk: BulkStore;
  /** Resolves only if the database takes writes now. */
  ping(): Promise<void>;
  close(): Promise<void>;
}
