import { Obstacle } from '../../../browse/obstacle.js';
import { addressWithin } from '../../../browse/origins.js';
import { JsonFields } from '../../../hashes/json-fields.js';
import { WRONG_PASSWORDS, type WrongPasswords } from '../../report.js';

/** A login with no form. */
export interface JsonLogin {
  usernameField: string;
  passwordField: string;
  tokenField: string | undefined;
  encoding: 'json' | 'form';
  /** Opened first, for the cookie that guards against forgery. */
  pageUrl: URL | undefined;
}

/** An endpoint's invitation to try the real login with its test account. */
export interface Offer {
  url: URL;
  username: string;
  accountUrl: URL;
  accountText: string;
  json: JsonLogin | undefined;
  wrongPasswords: WrongPasswords;
}

const MAX_TEXT_LENGTH = 256;
const MAX_URL_LENGTH = 2000;
const SHAPE =
  'Give "signIn" the texts url, username, accountUrl and accountText. For a login with no form, add ' +
  '"json" with usernameField and passwordField.';

function objectIn(value: unknown, name: string): JsonFields {
  const fields = typeof value === 'object' ? JsonFields.of(value) : undefined;
  if (!fields) throw new Obstacle(`"${name}" is not an object`, SHAPE);
  return fields;
}

function textIn(fields: JsonFields, name: string, maxLength = MAX_TEXT_LENGTH): string {
  const text = fields.value(name);
  if (
    typeof text === 'string' &&
    text.length <= maxLength &&
    /^[^\p{Cc}\p{Cs}]+$/u.test(text) &&
    text.trim()
  ) {
    return text.trim();
  }
  throw new Obstacle(`"${name}" is not one line of text, of up to ${maxLength} characters`, SHAPE);
}

function choiceIn<Choice extends string>(
  fields: JsonFields,
  name: string,
  choices: readonly Choice[],
): Choice | undefined {
  const value = fields.value(name);
  const choice = choices.find((one) => one === value);
  if (choice || !value) return choice;
  throw new Obstacle(`"${name}" is none of ${choices.join(', ')}`, 'Give one of those, or leave it out.');
}

function addressIn(fields: JsonFields, name: string, endpoint: URL): URL {
  return addressWithin([endpoint], textIn(fields, name, MAX_URL_LENGTH), endpoint, `"${name}"`);
}

function jsonLoginOf(value: unknown, endpoint: URL): Offer['json'] {
  if (!value) return undefined;
  const fields = objectIn(value, 'json');
  const usernameField = textIn(fields, 'usernameField');
  const passwordField = textIn(fields, 'passwordField');
  if (usernameField === passwordField)
    throw new Obstacle('"usernameField" and "passwordField" are the same', SHAPE);
  const tokenField = fields.value('tokenField') ? textIn(fields, 'tokenField') : undefined;
  const encoding = choiceIn(fields, 'encoding', ['json', 'form']) ?? 'json';
  const pageUrl = fields.value('pageUrl') ? addressIn(fields, 'pageUrl', endpoint) : undefined;
  return { usernameField, passwordField, tokenField, encoding, pageUrl };
}

/** Login pages echo what they are sent, so text that we send can be no sign of being signed in. */
export function refuseEcho(accountText: string, sent: string[]): void {
  if (!sent.some((text) => text.toLowerCase().includes(accountText.toLowerCase()))) return;
  throw new Obstacle(
    "the account's text is part of what we send, such as the username, which a page may repeat to anyone",
    "Use text that only the signed-in page shows, such as the account's display name.",
  );
}

/** Reads an answer's `signIn`, all of which is hostile. It throws nothing but an `Obstacle`. */
export function readOffer(value: unknown, endpoint: URL): Offer {
  const fields = objectIn(value, 'signIn');
  const offer: Offer = {
    url: addressIn(fields, 'url', endpoint),
    username: textIn(fields, 'username'),
    accountUrl: addressIn(fields, 'accountUrl', endpoint),
    accountText: textIn(fields, 'accountText').replace(/\s+/g, ' '),
    json: jsonLoginOf(fields.value('json'), endpoint),
    wrongPasswords: choiceIn(fields, 'wrongPasswords', WRONG_PASSWORDS) ?? 'one',
  };
  refuseEcho(offer.accountText, [offer.username, offer.url.href, offer.accountUrl.href]);
  return offer;
}
