// Node's own parser differs between versions, and lets one odd line swallow the next.

export interface DotEnv {
  variables: Record<string, string>;
  /** Each names its line. None repeats a value, since several settings are secret. */
  warnings: string[];
}

interface Value {
  value: string;
  problem?: string | undefined;
}

const ASSIGNMENT = /^\s*(?:export\s+)?([A-Za-z_][\w.-]*)\s*=(.*)$/s;
const BLANK_OR_COMMENT = /^\s*(#|$)/;
const QUOTE = /^\s*(["'`])/;

/** Values are cut where Node cuts them: stored data may depend on a key that was read so. */
function unquoted(text: string): Value {
  const [before = '', ...after] = text.split('#');
  const value = before.trim();
  const isComment = /\s$/.test(before) && (value !== '' || !/^[^\s#]/.test(after[0] ?? ''));
  if (after.length > 0 && !isComment) {
    return { value, problem: 'is cut short at a #. If that belongs to the value, put the value in quotes' };
  }
  return {
    value,
    problem: /\$\{\w+\}|^\$HOME\b/.test(value) ? 'names a variable, which is not expanded' : undefined,
  };
}

function readValue(text: string): Value {
  const [, quote] = QUOTE.exec(text) ?? [];
  if (!quote) return unquoted(text);
  const [, inside = '', ...after] = text.split(quote);
  if (after.length === 0) return { value: text.trim(), problem: 'opens a quote that is never closed' };
  return {
    value: quote === '"' ? inside.replaceAll('\\n', '\n') : inside,
    problem: BLANK_OR_COMMENT.test(after.join(quote))
      ? undefined
      : 'is cut short at its second quote. Put the whole value in quotes of a kind that it does not hold',
  };
}

/** How many of the lines that follow belong to a quoted value. It never takes in another setting. */
function continuedFor(text: string, following: string[]): number {
  const [, quote] = QUOTE.exec(text) ?? [];
  if (!quote || text.split(quote).length > 2) return 0;
  for (const [index, line] of following.entries()) {
    // The padding at the end of base64 only looks like an assignment.
    const isPadding = /^(?=.*[a-z])[A-Za-z\d]+==?["'`]?$/.test(line);
    if (ASSIGNMENT.test(line) && !isPadding) return 0;
    if (line.includes(quote)) return index + 1;
  }
  return 0;
}

export function parseDotEnv(file: string): DotEnv {
  const lines = file.split(/\r*\n|\r/);
  const variables = new Map<string, string>();
  const warnings: string[] = [];
  for (let index = 0; index < lines.length; index++) {
    const line = lines[index] ?? '';
    if (BLANK_OR_COMMENT.test(line)) continue;
    const where = `.env line ${index + 1}`;
    const [, name, text = ''] = ASSIGNMENT.exec(line) ?? [];
    if (!name) {
      warnings.push(`${where} is ignored: it is neither NAME=value nor a comment that starts with #.`);
      continue;
    }
    const following = lines.slice(index + 1);
    const taken = continuedFor(text, following);
    const { value, problem } = readValue([text, ...following.slice(0, taken)].join('\n'));
    variables.set(name, value);
    if (problem) warnings.push(`${where}: ${name} ${problem}.`);
    index += taken;
  }
  return { variables: Object.fromEntries(variables), warnings };
}
