// Turns a site file's value into what a walk needs, or says which key is wrong.
import { Obstacle } from '../../browse/obstacle.js';
import { isWithin, type Origins } from '../../browse/origins.js';
import type { AccountPage } from '../../check/ask/sign-in/login.js';
import { refuseEcho } from '../../check/ask/sign-in/offer.js';
import type { WrongPasswords } from '../../check/report.js';
import type { KeyPath } from '../../config/yaml.js';
import { MINUTE, parseDuration } from '../../duration.js';
import type { OutboundRequest } from '../../net/outbound.js';
import { holdsPassword, refuseMisspelt, refusePlaceholder } from './placeholders.js';
import { ACCOUNT, checked, isObject, LINK, PAGE, REQUEST, RUN, SITE_FILE, WrongKey } from './schema.js';
import type { Print, Read, Run } from './shape.js';

export type Fields = Record<string, string>;

export interface PageStep {
  kind: 'page';
  url: URL;
  fields: Fields | undefined;
}

export interface RequestStep {
  kind: 'request';
  url: URL;
  method: OutboundRequest['method'];
  json: Record<string, unknown> | undefined;
  form: Fields | undefined;
  token: string | undefined;
}

export interface LinkStep {
  kind: 'link';
  command: string | Print;
  fields: Fields | undefined;
}

export type Step = PageStep | RequestStep | LinkStep | { kind: 'run'; command: string | Run };

const GROUPS = ['setPassword', 'newAccount', 'keepPassword'] as const;

export interface Way {
  name: string;
  kind: 'signIn' | (typeof GROUPS)[number];
  steps: Step[];
}

export interface Site {
  origins: Origins;
  username: string;
  signIn: Way;
  account: AccountPage;
  read: string | Read;
  change: Way;
  /** The other ways, in the order in which they are walked. */
  ways: Way[];
  searches: [name: string, command: string | Print][];
  wrongPasswords: WrongPasswords;
  pauseMs: number;
  /** Where commands run. */
  folder: string;
}

const USE_THE_VARIABLES =
  'Use $SALTEDHASHED_USERNAME, and in "run" $SALTEDHASHED_PASSWORD and $SALTEDHASHED_NEW_PASSWORD';

function originOf(text: string, at: KeyPath): URL {
  const url = URL.parse(text.trim());
  if (url && /^https?:$/.test(url.protocol) && !url.username && !url.password) return url;
  throw new WrongKey(
    at,
    'takes an http or https URL with no credentials, such as https://staging.example.com',
  );
}

function addressOf(text: string, origins: Origins, at: KeyPath): URL {
  refusePlaceholder(text, at, 'Send it in "fields", "json" or "form"');
  const url = /^(?:\/|https?:)/i.test(text) ? URL.parse(text, origins[0].href) : null;
  if (!url) throw new WrongKey(at, 'takes a path such as /login, or a whole URL. A command is { run: ... }');
  if (!isWithin(origins, url))
    throw new WrongKey(at, 'is on an origin that neither "url" nor "origins" names');
  return url;
}

function commandOf<Command>(command: Command, at: KeyPath): Command {
  refusePlaceholder(command, at, USE_THE_VARIABLES);
  return command;
}

function asTexts(fields: Record<string, unknown> | undefined): Fields | undefined {
  return fields && Object.fromEntries(Object.entries(fields).map(([name, value]) => [name, String(value)]));
}

function stepOf(given: unknown, origins: Origins, at: KeyPath): Step {
  if (typeof given === 'string')
    return { kind: 'page', url: addressOf(given, origins, at), fields: undefined };
  const keys = isObject(given) ? given : {};
  for (const key of ['fields', 'json', 'form']) refuseMisspelt(keys[key], [...at, key]);
  if ('page' in keys) {
    const { page, fields } = checked(PAGE, given, at);
    return { kind: 'page', url: addressOf(page, origins, [...at, 'page']), fields: asTexts(fields) };
  }
  if ('url' in keys) {
    const { url, method = 'POST', json, form, token } = checked(REQUEST, given, at);
    if (json && form) throw new WrongKey([...at, 'form'], 'cannot be sent beside "json"');
    if (method === 'GET' && (json || form))
      throw new WrongKey([...at, 'method'], 'cannot be GET with a body');
    return {
      kind: 'request',
      url: addressOf(url, origins, [...at, 'url']),
      method,
      json,
      form: asTexts(form),
      token,
    };
  }
  if ('run' in keys) return { kind: 'run', command: commandOf(checked(RUN, given, at).run, [...at, 'run']) };
  if (!('link' in keys))
    throw new WrongKey(at, 'takes a step: a path, or { page }, { url }, { run } or { link }');
  const { link, fields } = checked(LINK, given, at);
  return { kind: 'link', command: commandOf(link, [...at, 'link']), fields: asTexts(fields) };
}

export function mayCarryPassword(step: Step): boolean {
  return step.kind !== 'request' || holdsPassword(step.json ?? step.form);
}

function wayOf(given: unknown, origins: Origins, at: [Way['kind'], name?: string]): Way {
  const [kind, name = kind] = at;
  const path = at as KeyPath;
  const steps = Array.isArray(given)
    ? given.map((step, index) => stepOf(step, origins, [...path, index]))
    : [stepOf(given, origins, path)];
  if (steps.length === 0) throw new WrongKey(path, 'has no step');
  if (kind !== 'keepPassword' && !steps.some(mayCarryPassword))
    throw new WrongKey(path, `sends no password. Give one value as '{password}'`);
  if (kind === 'signIn' && steps.every((step) => step.kind === 'run'))
    throw new WrongKey(path, 'needs a page or a request, since a command cannot hand over its session');
  return { name, kind, steps };
}

function accountOf(given: unknown, signIn: Way, origins: Origins, username: string): AccountPage {
  const account = checked(ACCOUNT, given, ['account']);
  const url = addressOf(account.url, origins, ['account', 'url']);
  const text = account.text.trim().replace(/\s+/g, ' ');
  try {
    refuseEcho(text, [username, url.href, JSON.stringify(signIn.steps)]);
  } catch (error) {
    if (!(error instanceof Obstacle)) throw error;
    throw new WrongKey(['account', 'text'], `cannot serve: ${error.what}. ${error.fix.slice(0, -1)}`);
  }
  return { url, text, byScript: signIn.steps.at(-1)?.kind === 'request' };
}

/** A finding names its way or its search, so no two may share a name. */
function refuseBadNames(paths: [group: string, name: string][]): void {
  const taken = new Set(['signIn']);
  for (const path of paths) {
    const [, name] = path;
    if (!/^[\p{L}\p{N}_][\p{L}\p{N}_ .-]{0,39}$/u.test(name))
      throw new WrongKey(path, 'needs a name of up to 40 letters, digits and dashes');
    if (taken.has(name)) throw new WrongKey(path, 'has the name of another way or search');
    taken.add(name);
  }
}

/** Throws a `WrongKey`. Nothing is run or requested. */
export function siteOf(value: unknown, folder: string): Site {
  const file = checked(SITE_FILE, value, []);
  const others = (file.origins ?? []).map((text, index) => originOf(text, ['origins', index]));
  const origins: Origins = [originOf(file.url, ['url']), ...others];
  const username = file.username.trim();
  const pauseMs = parseDuration(file.pause ?? '0s') ?? Infinity;
  if (pauseMs > 5 * MINUTE)
    throw new WrongKey(['pause'], 'takes a time such as 11s, of five minutes at most');

  refuseBadNames(
    [...GROUPS, 'search' as const].flatMap((group) =>
      Object.keys(file[group] ?? {}).map((name): [string, string] => [group, name]),
    ),
  );
  const signIn = wayOf(file.signIn, origins, ['signIn']);
  const ways = GROUPS.flatMap((group) =>
    Object.entries(file[group] ?? {}).map(([name, way]) => wayOf(way, origins, [group, name])),
  );
  const change = ways.find(({ kind, name }) => kind === 'setPassword' && name === 'change');
  if (!change) throw new WrongKey(['setPassword', 'change'], 'is missing');
  return {
    origins,
    username,
    signIn,
    account: accountOf(file.account, signIn, origins, username),
    read: commandOf(file.read, ['read']),
    change,
    ways: ways.filter((way) => way !== change),
    searches: Object.entries(file.search ?? {}).map(([name, command]) => [
      name,
      commandOf(command, ['search', name]),
    ]),
    wrongPasswords: file.wrongPasswords ?? 'one',
    pauseMs,
    folder,
  };
}
