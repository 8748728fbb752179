import { type Export, plainLayout, type Request, type Row } from '../../export.js';
import { lineEndOf } from '../../input/lines.js';
import type { Text } from '../../input/text.js';
import { StatementReader } from './statements.js';
import { type Dialect, Tokenizer } from './tokens.js';

const BANNER = /^(-- (MySQL|MariaDB|PostgreSQL database|phpMyAdmin|Adminer)|\/\*M?!\d)/;

const STATEMENT = new RegExp(
  `^(${[
    String.raw`(INSERT|REPLACE) (IGNORE |OR \w+ )?(INTO\s|\[)`,
    String.raw`(CREATE|DROP|ALTER) (OR REPLACE |UNLOGGED )?(TABLE|DATABASE|SCHEMA|EXTENSION|TYPE)\s`,
    String.raw`SET (NAMES |IDENTITY_INSERT |ANSI_NULLS |[@\w.]+ ?=)`,
    String.raw`USE (\[|\S+;)`,
    '(BEGIN( TRANSACTION)?|START TRANSACTION);',
    String.raw`SELECT pg_catalog\.|IF (NOT EXISTS|EXISTS|OBJECT_ID) ?\(|TRUNCATE |DELETE FROM |DECLARE @|GO$`,
    String.raw`PRAGMA \w+ ?=|LOCK TABLES |COPY .* FROM stdin|\\(connect|restrict) `,
  ].join('|')})`,
  'i',
);

/** The first of these in a dump says whether it is MySQL's, whose strings have escapes. */
const TELLTALE =
  /(?<mysql>^-- (MySQL|MariaDB|phpMyAdmin|Adminer .*(MySQL|MariaDB))|^\/\*M?!\d|^(CREATE TABLE|INSERT INTO) (IF NOT EXISTS )?`|^\) ENGINE=)|^-- (PostgreSQL|Adminer)|^PRAGMA |^GO\s*$|^INSERT (INTO )?\[|^SET (standard_conforming|client_encoding)|^COPY /m;

/** Reads the rows of an SQL dump as text. Nothing is executed. */
export function readSql({ start, all }: Text, request: Request): Export | undefined {
  if (!isSql(start)) return undefined;
  const dialect = dialectOf(start);
  const tokenizer = new Tokenizer(dialect);
  const reader = new StatementReader(tokenizer, dialect, request);
  const grammar = reader.read();
  const hasCrAlone = lineEndOf(start) === '\r';
  let isDone = grammar.next().done;

  function rowsIn(chunk: string | undefined): Row[] {
    tokenizer.feed(hasCrAlone ? chunk?.replaceAll('\r', '\n') : chunk);
    while (!isDone) {
      const token = tokenizer.next();
      if (!token) break;
      isDone = grammar.next(token).done;
    }
    return reader.rows.splice(0);
  }

  async function* rows(): AsyncGenerator<Row[]> {
    for await (const chunk of all) yield rowsIn(chunk);
    yield rowsIn(undefined);
  }
  return { layout: plainLayout('SQL dump'), rows: rows() };
}

/** By its first line that is not a comment, or by a tool's own comment above that. */
function isSql(start: string): boolean {
  let inComment = false;
  for (const line of start.split(/[\r\n]+/).map((text) => text.trim())) {
    if (BANNER.test(line)) return true;
    const isComment: boolean =
      inComment || /^(--|#|\/\*|(mysqldump|mariadb-dump|pg_dump|Warning|Enter password):|$)/.test(line);
    if (!isComment) return STATEMENT.test(line.slice(0, 2000));
    inComment = (inComment || line.startsWith('/*')) && !line.includes('*/');
  }
  return false;
}

function dialectOf(start: string): Dialect {
  // Rows and strings are left out, or a user could choose the dialect by what they wrote.
  const [aboveRows = ''] = start.split(/\bVALUES\b|\bFROM stdin\b/i, 1);
  const preamble = aboveRows.replace(/'[^']*'/g, '');
  const telltale = TELLTALE.exec(preamble);
  // Bare statements give themselves away by an escaped quote in the middle of a string.
  const isMysql = telltale ? telltale.groups?.mysql !== undefined : /\\'[^,)']/.test(start);
  return {
    isMysql,
    hasEscapes: isMysql || /^SET standard_conforming_strings = off/m.test(preamble),
    hasBatches: !isMysql && /^(GO\s*$|INSERT (INTO )?\[)/m.test(preamble),
  };
}
