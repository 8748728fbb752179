// What a product gives the contract: a `Product` that describes it, and a `Site` for each start.
import type { signIn } from '../../login.js';

type Maybe<T> = T | Promise<T>;
type Session = Awaited<ReturnType<typeof signIn>>;

export interface Settings {
  /** Empty at the first start. It and the ports stay the same at later starts, which keep the data. */
  folder: string;
  port: number;
  /** Send the product's mail to this port on loopback. */
  smtpPort: number;
  secret: string;
  token: string;
  signIn: boolean;
  wrongPasswords?: string;
  /** The text of SALTEDHASHED_OFFER. */
  offer?: string;
  /** The five above as SALTEDHASHED_ variables. */
  env: Record<string, string | undefined>;
  /** The real pepper, for a product that is `peppered` and for `hiddenPeppers`. */
  pepper: string;
  /** Lower the product's own cost setting. */
  lowCost: boolean;
  /** Move the site to a sub-path, rename its login path and require verified email addresses. */
  customised: boolean;
  /** One name from `defaultRights`, `hiddenPeppers` or `strangeLogins`. Run the site with that change. */
  alteration?: string;
}

/** A token or key that lets its holder act as a user without the password. */
export interface Key {
  works(): Maybe<boolean>;
  /** Whether it is still on record, and so would work again if the account were enabled. */
  isKept(): Maybe<boolean>;
}

export interface Site {
  endpoint: string;
  stop(): Maybe<void>;
  /** Takes new settings, with a restart only if it must. Resolves to the site. */
  reconfigure?(settings: Settings): Maybe<Site>;
  /** All users, and the signed-in sessions on the server: 0 if those live in cookies. */
  count(): Maybe<{ users: number; sessions: number }>;
  storedHash(username: string): Maybe<string>;
  /** The product's own password check, for a scheme that we do not recompute. */
  verify?(hash: string, password: string): Maybe<boolean>;
  /** Makes an ordinary user. `address` matters only where users have a name beside their address. */
  addUser(username: string, password: string, address?: string): Maybe<void>;
  /** Deletes a user, with their sessions and keys. Does nothing if there is none. */
  removeUser(username: string): Maybe<void>;
  /** Gives a user one of `Product.rights`. */
  grant(username: string, right: string): Maybe<void>;
  /** Makes the product send any mail, which proves that its mail would be seen. Left out if it has none. */
  sendMail?(): Maybe<void>;
  /** Clears a limit on requests before each check and sign-in. It must not undo what `lockOut` does. */
  forgetAttempts?(): Maybe<void>;
  /** All that is stored about a user: the row, rights (those of their roles too), keys, failed logins. */
  recordOf(username: string): Maybe<unknown>;
  /** The user's email address. Nothing if there is no such user. */
  addressOf(username: string): Maybe<string | null | undefined>;

  // Each of the rest may be left out if `Product.lacks` says why.

  /**
   * Changes the signed-in account's address, and whatever else its own forms can change, such as its name and
   * its password. Where the integration keeps the account from those forms, changes the address directly.
   */
  editSelf?(session: Session, account: { username: string; password: string }, address: string): Maybe<void>;
  /** Disables a user in the product's own way, as an administrator would. */
  disable?(username: string): Maybe<void>;
  /** Guesses as a stranger until the product's usual limiter, which it may turn on, has locked the account. */
  lockOut?(offer: { username: string }): Maybe<void>;
  /** Sets a flag, column or attribute of the user whose name contains `word`, such as `is_editor`. */
  grantNamed?(username: string, word: string): Maybe<void>;
  /** Gets one of `Product.keys` for a user. */
  makeKey?(kind: string, username: string, password: string): Maybe<Key>;
  /** Whether one of `Product.logins` lets the user in. */
  logsIn?(way: string, username: string, password: string): Maybe<boolean>;
  /**
   * Until the test ends, the site notes which of its hooks on users run, and sends each new user a welcome mail
   * from the usual one. Resolves to a function that gives the names noted since it was last called, once any
   * mail that they queued has been sent.
   */
  watchHooks?(): Maybe<() => Maybe<string[]>>;
  /** Stores the test account, and its mark, just as the integration's first release did. */
  addReleasedAccount?(): Maybe<void>;
}

/** The lists of a `Product` that each name further cases. */
export type List = 'defaultRights' | 'hiddenPeppers' | 'strangeLogins' | 'keys' | 'logins';
export type Hook = 'editSelf' | 'disable' | 'lockOut' | 'grantNamed' | 'watchHooks' | 'addReleasedAccount';

export interface Product {
  start(settings: Settings): Promise<Site>;
  /** Part of the report, with stock settings and with `lowCost`. Leave out the second if there is no setting. */
  earns: { grade: string; algorithm?: string; code?: number };
  lowCostEarns?: { grade: string };
  /** The login's path in the report, with stock settings and when `customised`, if it has such settings. */
  loginPath: string;
  customLoginPath?: string;
  /** Ways to give a user rights: a role, a group, a flag. The first must suit two users at once. */
  rights: string[];
  peppered?: boolean;
  /** Where the token is served, if the product cannot answer at the root of its host. */
  tokenPath?: string;

  /** Why a list or a hook is left out. Every other one is required. */
  lacks?: Partial<Record<List | Hook, string>>;
  /** A further version or set-up. It skips the cases that only cost starts, and may leave out any list. */
  secondary?: boolean;
  /** Alterations that give every new user rights, such as a default role. `recordOf` must show them. */
  defaultRights?: string[];
  /** Alterations that mix `Settings.pepper` into passwords, each in a place that the product does not know of. */
  hiddenPeppers?: string[];
  /** Alterations after which the login does not accept what the product's hasher makes, as when it wants MD5. */
  strangeLogins?: string[];
  /** Kinds of token and key that a user can get. See `Site.makeKey`. */
  keys?: string[];
  /** Ways in with a password beside the offered login: Basic auth, a token login. See `Site.logsIn`. */
  logins?: string[];
  /** What `Site.watchHooks` sees. The `sideEffects` of `page`, a product.json, must name it all. */
  setsOff?: {
    page?: string;
    /** During the request that makes the account. */
    first: string[];
    /** During a later request, and a sign-in. */
    later: string[];
    /** Whether the welcome mail goes out. If so, the page must say "welcome mail". */
    welcomeMail: boolean;
  };
  /** Declares more tests, which run on the stock site with sign-in on. */
  moreTests?(site: () => Site): void;
}
