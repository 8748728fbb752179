// Checks one object of a site file at a time, so that an error can name its key.
import { Check } from 'typebox/schema';
import { WRONG_PASSWORDS } from '../../check/report.js';
import type { KeyPath } from '../../config/yaml.js';
import type { LinkInFile, PageInFile, RequestInFile, RunInFile, SiteFile } from './shape.js';

/** A JSON Schema, whose description completes "KEY takes ...". */
type Key = { description: string; [keyword: string]: unknown };

interface Schema<Shape> {
  required: (keyof Shape & string)[];
  properties: Record<keyof Shape, Key>;
}

const text = (description: string): Key => ({ type: 'string', pattern: '\\S', description });
const named = (item: object, description: string): Key => ({
  type: 'object',
  additionalProperties: item,
  description,
});

const ADDRESS = text('a path such as /login, or a whole URL');
const COMMAND: Key = { anyOf: [text(''), { type: 'function' }], description: 'a command' };
const FIELDS = named(
  { type: ['string', 'number', 'boolean'] },
  `a text for each name, such as { terms: 'yes' }`,
);
const WAYS = named({}, 'a step or a list of steps for each name, such as { change: /account/password }');
const CHECKED_APART: Key = { description: '' };

export const PAGE: Schema<PageInFile> = { required: ['page'], properties: { page: ADDRESS, fields: FIELDS } };
export const RUN: Schema<RunInFile> = { required: ['run'], properties: { run: COMMAND } };
export const LINK: Schema<LinkInFile> = { required: ['link'], properties: { link: COMMAND, fields: FIELDS } };

export const REQUEST: Schema<RequestInFile> = {
  required: ['url'],
  properties: {
    url: ADDRESS,
    method: { enum: ['POST', 'PUT', 'PATCH', 'GET'], description: 'POST, PUT, PATCH or GET' },
    json: named({}, `the body's keys, such as { password: '{password}' }`),
    form: FIELDS,
    token: text("the name of the reply's bearer token"),
  },
};

export const ACCOUNT: Schema<SiteFile['account']> = {
  required: ['url', 'text'],
  properties: { url: ADDRESS, text: text('a text that only the signed-in account sees') },
};

export const SITE_FILE: Schema<SiteFile> = {
  required: ['url', 'username', 'signIn', 'account', 'read', 'setPassword'],
  properties: {
    url: text("the site's http or https URL"),
    username: text("the test account's name or address"),
    signIn: CHECKED_APART,
    account: CHECKED_APART,
    read: COMMAND,
    setPassword: WAYS,
    newAccount: WAYS,
    keepPassword: WAYS,
    search: named(COMMAND, 'a command for each name, such as { log: cat app.log }'),
    wrongPasswords: { enum: [...WRONG_PASSWORDS], description: 'none, one or all' },
    origins: { type: 'array', items: text(''), description: 'a list, such as [https://auth.example.com]' },
    pause: text('a time such as 11s'),
  },
};

/** `problem` follows the key's name, and never repeats its value. */
export class WrongKey extends TypeError {
  constructor(
    readonly path: KeyPath,
    problem: string,
  ) {
    const key = path.map((part) => (typeof part === 'number' ? `[${part + 1}]` : `.${part}`)).join('');
    super(`${key.slice(1) || 'the site file'} ${problem}`);
  }
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function checked<Shape>({ required, properties }: Schema<Shape>, value: unknown, at: KeyPath): Shape {
  const keys = Object.keys(properties).join(', ');
  if (!isObject(value)) throw new WrongKey(at, `takes these keys: ${keys}`);
  const unknown = Object.keys(value).find((key) => !Object.hasOwn(properties, key));
  if (unknown !== undefined) throw new WrongKey([...at, unknown], `is not a key here. These are: ${keys}`);
  for (const [key, property] of Object.entries<Key>(properties)) {
    const given = value[key];
    if (given === undefined && required.some((one) => one === key))
      throw new WrongKey([...at, key], 'is missing');
    if (given !== undefined && !Check(property, given))
      throw new WrongKey([...at, key], `takes ${property.description}`);
  }
  return value as Shape;
}
