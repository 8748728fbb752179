import { createReadStream } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { readYaml, UnreadableYaml, type Yaml } from '../../config/yaml.js';
import { errorCode } from '../../error-code.js';
import { decodeText } from '../../text.js';
import { UsageError } from '../../usage-error.js';
import { WrongKey } from './schema.js';
import { type Site, siteOf } from './site.js';

const MAX_BYTES = 64 * 1024;
const LIMITS = { maxDepth: 16, maxAliases: 100 };

/** Throws a `UsageError` that names the line and the key. */
export async function readSiteFile(path: string): Promise<Site> {
  const bytes = await buffer(createReadStream(path, { end: MAX_BYTES })).catch((error: unknown) => {
    throw new UsageError(`${path} cannot be read (${errorCode(error)})`);
  });
  if (bytes.length > MAX_BYTES)
    throw new UsageError(`${path} is over ${MAX_BYTES / 1024} KiB, so it is no site file`);
  const text = decodeText(bytes).replace(/\r\n?/g, '\n');
  const wrongAt = (line: number, problem: string): UsageError =>
    new UsageError(`${path}, line ${line}: ${problem}.`);
  const garbled = text.split('\n').findIndex((line) => /^[^#]*\ufffd/.test(line));
  if (garbled >= 0) throw wrongAt(garbled + 1, 'this is not UTF-8 or UTF-16. Save the file as UTF-8');

  let yaml: Yaml | undefined;
  try {
    yaml = readYaml(text, { ...LIMITS, isText: (keys) => !keys.includes('json') });
    return siteOf(yaml.value, dirname(resolve(path)));
  } catch (error) {
    if (error instanceof UnreadableYaml) throw wrongAt(error.line, error.message);
    throw yaml && error instanceof WrongKey ? wrongAt(yaml.lineOf(error.path), error.message) : error;
  }
}
