import { JsonFields } from '../../../hashes/json-fields.js';
import { Obstacle } from './obstacle.js';
import { onOwnOrigin } from './own-origin.js';

/** An endpoint's invitation to try the real login with its test account. */
export interface Offer {
  url: URL;
  username: string;
  accountUrl: URL;
  accountText: string;
  /** For a login with no form. */
  json: { usernameField: string; passwordField: string; tokenField: string | undefined } | undefined;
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

function jsonLoginOf(value: unknown): Offer['json'] {
  if (!value) return undefined;
  const fields = objectIn(value, 'json');
  const usernameField = textIn(fields, 'usernameField');
  const passwordField = textIn(fields, 'passwordField');
  if (usernameField === passwordField)
    throw new Obstacle('"usernameField" and "passwordField" are the same', SHAPE);
  const tokenField = fields.value('tokenField') ? textIn(fields, 'tokenField') : undefined;
  return { usernameField, passwordField, tokenField };
}

/** Login pages echo what they are sent, so text that we send can be no sign of being signed in. */
export function refuseEcho(accountText: string, sent: string[]): void {
  if (!sent.some((text) => text.toLowerCase().includes(accountText.toLowerCase()))) return;
  throw new Obstacle(
    '"accountText" is part of what we send, such as the username, which a page may repeat to anyone',
    "Use text that only the signed-in page shows, such as the account's display name.",
  );
}

/** Reads an answer's `signIn`, all of which is hostile. It throws nothing but an `Obstacle`. */
export function readOffer(value: unknown, endpoint: URL): Offer {
  const fields = objectIn(value, 'signIn');
  const address = (name: string): URL =>
    onOwnOrigin(textIn(fields, name, MAX_URL_LENGTH), endpoint, endpoint, `"${name}"`);
  const offer: Offer = {
    url: address('url'),
    username: textIn(fields, 'username'),
    accountUrl: address('accountUrl'),
    accountText: textIn(fields, 'accountText').replace(/\s+/g, ' '),
    json: jsonLoginOf(fields.value('json')),
  };
  refuseEcho(offer.accountText, [offer.username, offer.url.href, offer.accountUrl.href]);
  return offer;
}
