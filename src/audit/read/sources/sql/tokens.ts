import { UnreadableExport } from '../../export.js';
import { MAX_ROW_LENGTH } from '../../input/lines.js';

export interface Token {
  /** `name` is a quoted identifier, `command` a client's line such as `\connect`, and `data` a line of COPY. */
  kind: 'word' | 'name' | 'string' | 'mark' | 'comment' | 'command' | 'data' | 'semicolon' | 'end';
  /** Without its quotes and escapes. */
  text: string;
  line: number;
  startsLine: boolean;
}

export interface Dialect {
  isMysql: boolean;
  /** A backslash escapes the next character of a string. */
  hasEscapes: boolean;
  /** GO ends a procedure, and a statement needs no semicolon, as in SQL Server. */
  hasBatches: boolean;
}

const WORD = /[\w$@#\u0080-\uffff]+/y;
const WORD_WITHOUT_DOLLARS = /[\w@#\u0080-\uffff]+/y;
const DOLLAR_QUOTE = /\$(?:[a-z_]\w{0,62})?\$/iy;
/** SQL Server's [name], but not PostgreSQL's ARRAY['a']. */
const BRACKETED_NAME = /\[[^[\]'\n]{1,128}\]/y;
const DELIMITER = /delimiter[ \t]/iy;
const ESCAPES: Record<string, string> = { 0: '\0', b: '\b', n: '\n', r: '\r', t: '\t', Z: '\x1a' };

/** No token is begun this near the end of a chunk, so its first characters always show its kind. */
const LOOKAHEAD = 140;

export function unescaped(text: string): string {
  return text.includes('\\') ? text.replace(/\\(.)/gs, (_, next: string) => ESCAPES[next] ?? next) : text;
}

/** Splits SQL into tokens as it streams by, holding only the one that is unfinished. */
export class Tokenizer {
  /** Set by the reader while the rows of a COPY go by, each a line. */
  inCopy = false;
  /** Set by the reader in a table that is not wanted, where a value may have any length. */
  skimming = false;
  /** What ends a statement. MySQL's dumps change it around triggers and procedures. */
  delimiter = ';';
  #text = '';
  #at = 0;
  #line = 1;
  #startsLine = true;
  #isLast = false;

  constructor(private readonly dialect: Dialect) {}

  /** Takes the next chunk, or nothing at the end of the file. */
  feed(chunk: string | undefined): void {
    let unfinished = this.#text.slice(this.#at);
    if (unfinished.length > MAX_ROW_LENGTH && this.skimming) {
      // Its two ends are enough to find where it stops.
      let end = unfinished.length - 1;
      while (end > unfinished.length - 1000 && `\\'"`.includes(unfinished[end] as string)) end--;
      const start = /^(?:e?'|..)/is.exec(unfinished)?.[0];
      this.#line += countLines(unfinished, 0, end + 1);
      unfinished = `${start}0${unfinished.slice(end + 1)}`;
    }
    if (unfinished.length > MAX_ROW_LENGTH) throw this.#tooLong();
    [this.#text, this.#at, this.#isLast] = [unfinished + (chunk ?? ''), 0, chunk === undefined];
  }

  /** Undefined when it needs another chunk. At the end of the file, `end` has the text "cut" inside a token. */
  next(): Token | undefined {
    if (!this.inCopy) this.#skipSpace();
    const [text, at] = [this.#text, this.#at];
    if (!this.#isLast && text.length - at < LOOKAHEAD) return undefined;
    if (at === text.length) return this.#token('end', '', at);
    if (this.inCopy) return this.#restOfLine('data');

    const first = text[at] as string;
    if (text.startsWith(this.delimiter, at)) return this.#token('semicolon', ';', at + this.delimiter.length);
    if (first === ',' || first === '(' || first === ')') return this.#token('mark', first, at + 1);
    if (first === "'") return this.#quoted('string', at + 1, "'", this.dialect.hasEscapes);
    if (first === '"') return this.#quoted('name', at + 1, '"', this.dialect.isMysql);
    if (first === '`') return this.#quoted('name', at + 1, '`', false);
    if ((first === 'E' || first === 'e') && text[at + 1] === "'")
      return this.#quoted('string', at + 2, "'", true);
    if (text.startsWith('--', at) || (first === '#' && this.dialect.isMysql))
      return this.#restOfLine('comment');
    // mysqldump wraps a trigger in /*! */ though its body may hold comments, so there that mark opens none.
    const wrapsCode = this.delimiter !== ';' && text[at + 2] === '!';
    if (text.startsWith('/*', at) && !wrapsCode) return this.#until('comment', at + 2, '*/');
    const bracketed = first === '[' && this.#match(BRACKETED_NAME);
    if (bracketed) return this.#token('name', bracketed.slice(1, -1), at + bracketed.length);
    if (this.#startsLine && (first === '\\' || this.#match(DELIMITER))) return this.#command();
    const tag = first === '$' && !this.dialect.isMysql && this.#match(DOLLAR_QUOTE);
    if (tag) return this.#until('string', at + tag.length, tag);

    const word = this.#match(this.delimiter.includes('$') ? WORD_WITHOUT_DOLLARS : WORD);
    if (!word) return this.#token('mark', first, at + 1);
    return at + word.length < text.length || this.#isLast
      ? this.#token('word', word, at + word.length)
      : undefined;
  }

  #skipSpace(): void {
    for (; this.#text.charCodeAt(this.#at) <= 0x20; this.#at++) {
      if (this.#text[this.#at] !== '\n') continue;
      this.#line++;
      this.#startsLine = true;
    }
  }

  #match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.#at;
    return pattern.test(this.#text) ? this.#text.slice(this.#at, pattern.lastIndex) : undefined;
  }

  #command(): Token | undefined {
    const token = this.#restOfLine('command');
    // A column that is called "delimiter" has a type after it.
    const delimiter = /^delimiter\s+([^\w\s]{1,8})\s*$/i.exec(token?.text ?? '')?.[1];
    if (delimiter) this.delimiter = delimiter;
    return token;
  }

  #restOfLine(kind: Token['kind']): Token | undefined {
    const lineEnd = this.#text.indexOf('\n', this.#at);
    if (lineEnd < 0 && !this.#isLast) return undefined;
    const end = lineEnd < 0 ? this.#text.length : lineEnd;
    const token = this.#token(
      kind,
      this.#text.slice(this.#at, end).replace(/\r\r?$/, ''),
      Math.min(end + 1, this.#text.length),
    );
    this.#line++;
    this.#startsLine = true;
    return token;
  }

  #until(kind: Token['kind'], from: number, closer: string): Token | undefined {
    const end = this.#text.indexOf(closer, from);
    if (end < 0) return this.#unfinished();
    return this.#spanning(kind, this.#text.slice(from, end), end + closer.length);
  }

  #quoted(kind: Token['kind'], from: number, quote: string, hasEscapes: boolean): Token | undefined {
    const text = this.#text;
    for (let end = text.indexOf(quote, from); end >= 0; end = text.indexOf(quote, end + 1)) {
      let backslashes = 0;
      while (hasEscapes && text[end - backslashes - 1] === '\\') backslashes++;
      if (backslashes % 2 === 1) continue;
      if (end + 1 === text.length && !this.#isLast) break;
      if (text[end + 1] === quote) {
        end++;
        continue;
      }
      const inside = text.slice(from, end);
      if (!inside.includes(quote) && !inside.includes('\\')) return this.#spanning(kind, inside, end + 1);
      const pairs = hasEscapes ? /\\.|''|""/gs : /''|""|``/g;
      const plain = inside.replace(pairs, (pair) => (pair[0] === quote ? quote : unescaped(pair)));
      return this.#spanning(kind, plain, end + 1);
    }
    return this.#unfinished();
  }

  #unfinished(): Token | undefined {
    return this.#isLast ? this.#token('end', 'cut', this.#text.length) : undefined;
  }

  /** A token that may have line breaks inside it. */
  #spanning(kind: Token['kind'], text: string, end: number): Token {
    const lines = text.includes('\n') ? countLines(this.#text, this.#at, end) : 0;
    const token = this.#token(kind, text, end);
    this.#line += lines;
    return token;
  }

  #token(kind: Token['kind'], text: string, end: number): Token {
    if (text.length > MAX_ROW_LENGTH && !this.skimming) throw this.#tooLong();
    const token = { kind, text, line: this.#line, startsLine: this.#startsLine };
    this.#at = end;
    this.#startsLine = false;
    return token;
  }

  #tooLong(): UnreadableExport {
    return new UnreadableExport(
      `The value on line ${this.#line} is over 1 MiB. If it is in another table, name the users table with --table. If not, export only the id and password columns.`,
    );
  }
}

function countLines(text: string, from: number, to: number): number {
  let lines = 0;
  for (let index = from; index < to; index++) if (text.charCodeAt(index) === 0x0a) lines++;
  return lines;
}
