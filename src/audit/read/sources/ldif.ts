import { damageAt, type Export, plainLayout, type Row, Shapes, TOP } from '../export.js';
import { gather, type Line, type Lines, MAX_ROW_LENGTH, rowTooLong } from '../input/lines.js';

const PASSWORD = 'userPassword';

/** A name with its options, then `:` for text, `::` for base64 or `:<` for the address of a file. */
const ATTRIBUTE = /^([\w.-]+)(?:;[\w;=-]*)?:([:<]?) *(.*)$/s;

const MAX_ATTRIBUTES = 10_000;

const PERSON = /person|account|user|simpleSecurityObject/i;

/** Reads LDIF (RFC 2849) from slapcat or ldapsearch. A row is a password, or a person who has none. */
export function readLdif({ sample, all }: Lines): Export | undefined {
  const first = sample.find(({ text }) => !/^(#| |version: *1\s*$|SASL[ /]|$)/.test(text));
  if (!first || !/^dn::? *[\w.-]*(=|$|[\w+/]{3})/i.test(first.text)) return undefined;

  const shapes = new Shapes();
  let entry: Line[] = [];
  const rows = gather<Row>(all, (line, into) => {
    const last = entry.at(-1);
    if (last && line?.text.startsWith(' ') && line.text.trim() !== '') {
      last.text += line.text.slice(1);
      if (last.text.length > MAX_ROW_LENGTH) throw rowTooLong(last.number);
      return;
    }
    if (!line || line.text.trim() === '' || /^dn:/i.test(line.text)) {
      for (const row of rowsOf(entry, shapes)) into.push(row);
      entry = [];
    }
    // A group may list a million members, none of which is a password.
    if (last && entry.length > 0 && /^(unique)?member(uid|of)?:/i.test(last.text)) entry.pop();
    if (line && line.text.trim() !== '' && line.number >= first.number) entry.push({ ...line });
    if (entry.length > MAX_ATTRIBUTES) throw rowTooLong((entry[0] as Line).number);
  });
  return { layout: plainLayout('LDIF'), rows, fieldsVary: true };
}

function rowsOf(entry: Line[], shapes: Shapes): Row[] {
  const lines = entry.filter(({ text }) => !text.startsWith('#') && text !== '-');
  const line = lines[0]?.number ?? 0;
  const fields = new Map<string, string>();
  const passwords: string[] = [];
  let isPerson = false;

  for (const { text } of lines) {
    const [, name, mark, written = ''] = ATTRIBUTE.exec(text) ?? [];
    const isPassword = name?.toLowerCase() === PASSWORD.toLowerCase();
    // ldapsearch ends with its result, and any but 0 means that entries are missing.
    const isPartial = name === 'result' && !written.startsWith('0');
    if (name === undefined || isPartial || (isPassword && mark === '<')) return [damageAt(line)];
    const value = mark === ':' ? Buffer.from(written, 'base64').toString() : written;
    isPerson ||= /^uid$/i.test(name) || (/^objectClass$/i.test(name) && PERSON.test(value));
    if (isPassword) passwords.push(value);
    // The password policy's own attributes, such as pwdHistory, sign nobody in.
    else if (!/^pwd[A-Z]/.test(name) && !fields.has(name)) fields.set(name, value);
  }

  const hasOtherPassword = [...fields.keys()].some((name) => /password$/i.test(name));
  if (passwords.length === 0 && (isPerson || hasOtherPassword)) passwords.push('');
  const columns = shapes.of([PASSWORD, ...fields.keys()]);
  return passwords.map((password) => ({ table: TOP, line, columns, cells: [password, ...fields.values()] }));
}
