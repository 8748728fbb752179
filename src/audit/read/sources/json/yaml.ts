import type { KeyPath, Yaml } from '../../../../config/yaml.js';
import { likenessToHash } from '../../../cell.js';
import { isBystanderName, isGroupName, mayBePasswordName } from '../../../names.js';
import { type Export, plainLayout, type Request, type Row, UnreadableExport } from '../../export.js';
import type { Line, Lines } from '../../input/lines.js';
import { readDocuments } from './json.js';
import { KeyedByName } from './keyed.js';

/** The parser does not stream, and needs over a hundred times the text's size. */
const MAX_LENGTH = 1024 * 1024;
const MAX_EXPANDED_LENGTH = 16 * MAX_LENGTH;
const LIMITS = { maxDepth: 32, maxAliases: 1000 };

const AS_JSON = 'Convert it to JSON with the users in a list, or export them as CSV.';

/** An item, or a key with or without its value. */
const ENTRY = /^ *(?:-|[^\s,;|][^\t,;|]{0,200}?:)(?: |$)/;

/** Reads YAML by writing it as JSON, with each row on the line where it began. */
export function readYaml({ sample, all }: Lines, request: Request): Export | undefined {
  const texts = sample
    .map(({ text }) => text)
    .filter((text) => !/^(\s*(#|$)|%YAML|(---|\.\.\.)\s*(#|$))/.test(text));
  const fitting = texts.filter((text) => ENTRY.test(text) || text.startsWith('  '));
  // Lines such as `ann:` alone are accounts with no password in htpasswd.
  const hasValues = texts.some((text) => /(^ *-|:) +\S/.test(text.slice(0, 300)));
  if (!ENTRY.test(texts[0] ?? '') || fitting.length < texts.length * 0.9 || !hasValues) return undefined;

  async function* rows(): AsyncGenerator<Row[]> {
    const json = asJson(await parse(all));
    try {
      yield* readDocuments([json], request).rows;
    } catch (error) {
      if (!(error instanceof KeyedByName)) throw error;
      throw new UnreadableExport(`The users in this YAML cannot be told from its other keys. ${AS_JSON}`);
    }
  }
  return { layout: plainLayout('YAML'), rows: rows(), fieldsVary: true };
}

async function parse(lines: AsyncIterable<Line[]>): Promise<Yaml> {
  let source = '';
  for await (const batch of lines) {
    source += batch.map(({ text }) => `${text}\n`).join('');
    if (source.length > MAX_LENGTH) throw new UnreadableExport(`This YAML is over 1 MiB. ${AS_JSON}`);
  }
  const yaml = await import('../../../../config/yaml.js');
  try {
    return yaml.readYaml(source, { ...LIMITS, isText: () => true });
  } catch (error) {
    if (!(error instanceof yaml.UnreadableYaml)) throw error;
    throw new UnreadableExport(`This YAML cannot be read at line ${error.line}: ${error.message}.`);
  }
}

function asJson({ value: root, lineOf }: Yaml): string {
  let [json, line] = ['', 1];

  function write(value: unknown, path: KeyPath, isInRow: boolean): void {
    if (json.length > MAX_EXPANDED_LENGTH) {
      throw new UnreadableExport(`The aliases in this YAML expand to over 16 MiB. ${AS_JSON}`);
    }
    if (!isCollection(value)) {
      json += JSON.stringify(value ?? null);
      return;
    }
    const isList = Array.isArray(value);
    const hasRows = isList || (!isInRow && holdsUsers(String(path.at(-1) ?? ''), value));
    json += hasRows ? '[' : '{';
    for (const [index, [key, inner]] of Object.entries(value).entries()) {
      const below = [...path, isList ? index : key];
      if (index > 0) json += ',';
      if (hasRows) for (const start = lineOf(below); line < start; line++) json += '\n';
      else json += `${JSON.stringify(key)}:`;
      write(
        hasRows && !isList && !isCollection(inner) ? { password: inner } : inner,
        below,
        isInRow || hasRows,
      );
    }
    json += hasRows ? ']' : '}';
  }

  write(root, [], false);
  return json;
}

function isCollection(value: unknown): value is object {
  return typeof value === 'object' && value !== null;
}

/** Whether a mapping has users under their names, as Authelia's has, or their hashes, as Prometheus's has. */
function holdsUsers(name: string, mapping: object): boolean {
  const entries = Object.entries(mapping).filter(([, value]) => value !== null);
  const isOneUser = entries.some(([key, value]) => !isCollection(value) && mayBePasswordName(key));
  const hasGroups = entries.some(([key, value]) => isGroupName(key) && isCollection(value) && !isUser(value));
  const isOnePassword = mayBePasswordName(name) && !name.endsWith('s');
  if (isOneUser || hasGroups || isOnePassword) return false;

  const values = entries.map(([, value]) => value);
  const hasUser = values.some(isUser);
  if (values.every(isCollection)) return hasUser || isGroupName(name);
  // Further down and outside a group, a bare digest is as likely a checksum among settings.
  const isHash = (text: string): boolean =>
    isGroupName(name) || name === '' ? likenessToHash(text) !== 'none' : likenessToHash(text) === 'certain';
  // One hash is enough, as the values beside it may be plaintext.
  const hasHash = entries.some(
    ([key, value]) => typeof value === 'string' && !isBystanderName(key) && isHash(value),
  );
  return isGroupName(name) ? hasUser || hasHash : hasHash && !values.some(isCollection);
}

function isUser(value: unknown): boolean {
  return isCollection(value) && Object.keys(value).some(mayBePasswordName);
}
