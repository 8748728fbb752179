// What URL decoders, shells, templates and `user:password` pairs do to %, +, $ and :.
import { finding } from '../../finding.js';
import { type Change, type Suspect, textChange } from './change.js';
import { escaped, removed } from './symbols.js';

function decoded(how: string, edit: (text: string) => string): Change {
  const decodedFinding = finding(
    'decoded',
    `${how} before the password is hashed, so different passwords get the same hash.`,
    'Do not URL-decode the password a second time, and encode it wherever you pass it on in a URL or a form.',
  );
  return textChange('decode', decodedFinding, edit);
}

const PERCENT_CODE = /%([0-9a-f]{2})/gi;

const PERCENT_DECODED = decoded('Codes such as %41 are decoded', (text) =>
  text.replace(PERCENT_CODE, (_, code) => String.fromCharCode(Number.parseInt(code, 16))),
);
const PLUS_DECODED = decoded('A plus sign becomes a space', (text) => text.replaceAll('+', ' '));
/** What WordPress's `sanitize_text_field` does. */
const PERCENT_REMOVED = removed('Codes such as %41', PERCENT_CODE);
const VARIABLE_REMOVED = removed('A dollar sign and the word after it', /\$[A-Za-z_]\w*/g);
const CUT_AT_COLON = removed('A colon and everything after it', /:.*/g);

/** Every way to take one change, or none, from each group. */
function combinationsOf([group, ...others]: Change[][]): Suspect[] {
  if (!group) return [[]];
  return combinationsOf(others).flatMap((rest) => [rest, ...group.map((change) => [change, ...rest])]);
}

const USUAL = combinationsOf([
  [PERCENT_DECODED, PERCENT_REMOVED],
  [PLUS_DECODED],
  [VARIABLE_REMOVED],
  [CUT_AT_COLON],
]).sort((a, b) => a.length - b.length);

const OTHERS: Change[] = [
  // The encoder of ASP.NET Core.
  escaped(
    'A plus sign in the password is HTML-escaped',
    (text) => text.replaceAll('+', '&#x2B;'),
    'entities',
  ),
  escaped('The password is URL-encoded', encodeURIComponent),
  escaped('Backslashes are added to the password', (text) => text.replaceAll('$', '\\$')),
  escaped('Backslashes are added to the password', (text) => text.replaceAll('%', '\\%')),
  escaped('Percent signs in the password are doubled', (text) => text.replaceAll('%', '%%')),
  removed('A dollar sign and everything after it', /\$.*/g),
  removed('A percent sign and everything after it', /%.*/g),
  removed('A colon and everything before it', /^.*:/g),
  removed('The signs %, +, $ and :', /[%+$:]/g),
  removed('Percent signs', /%/g),
  removed('Plus signs', /\+/g),
  removed('Dollar signs', /\$/g),
  removed('Colons', /:/g),
  removed('Percent and dollar signs', /[%$]/g),
];

export const DELIMITER_SUSPECTS: Suspect[] = [
  ...USUAL.filter(({ length }) => length <= 2),
  ...OTHERS.map((change) => [change]),
  ...USUAL.filter(({ length }) => length > 2),
];
