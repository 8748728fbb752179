import { isEmpty } from '../cell.js';
import { isPeopleName, leafOf, words } from '../names.js';

const MARK = /^(is ?)?encrypted$/;
const TRUE = /^(1|t|true|y|yes)$/i;

/** Columns that say what a row is for, as Frappe's `doctype` and `fieldname` do. */
const PURPOSE = /(type|kind|field ?name|field|purpose|category|service)$/;
const SERVICE =
  /\b(smtp|imap|api|webhooks?|settings?|integrations?|server|gateway|database|tokens?|e?mail account|\w+ (secret|key))\b/;
const PERSON = /\b(users?|logins?|members?|admins?|customers?)\b/;
const LOGIN_NAME = /^(user ?name|screen ?name|login( name)?|e ?mail( address)?)$/;

/**
 * Gives a test for rows that hold a secret which the product has to decrypt, such as its mail server's password.
 * The mark alone is not enough, since a site may encrypt its logins too: the row must say what else it is for.
 */
export function otherSecretTest(
  table: string,
  columns: readonly string[],
): ((cells: string[]) => boolean) | undefined {
  const named = (pattern: RegExp): number[] =>
    columns.flatMap((name, index) => (pattern.test(words(leafOf(name))) ? index : []));
  const [mark] = named(MARK);
  // A table of credentials or passwords may hold anybody's, and one of users holds only theirs.
  if (mark === undefined || (isPeopleName(table) && !/(credential|password)s?$/i.test(table)))
    return undefined;
  const [purposes, loginNames] = [named(PURPOSE), named(LOGIN_NAME)];
  const isService = (purpose: string): boolean => SERVICE.test(purpose) && !PERSON.test(purpose);
  return (cells) =>
    TRUE.test((cells[mark] as string).trim()) &&
    loginNames.every((index) => isEmpty(cells[index] as string)) &&
    purposes.some((index) => isService(words((cells[index] as string).slice(0, 100))));
}
