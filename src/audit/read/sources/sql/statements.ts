import { damageAt, type Request, type Row, Shapes, UnreadableExport, unnamed } from '../../export.js';
import { MAX_ROW_LENGTH, rowTooLong } from '../../input/lines.js';
import { Completeness } from './completeness.js';
import { type Dialect, type Token, type Tokenizer, unescaped } from './tokens.js';
import { cellOf } from './values.js';

/** A piece of the grammar. Each `yield` waits for the next token, so it can stop wherever a chunk ends. */
type Step<Result = void> = Generator<void, Result, Token>;

/** A table's columns, and those of them that are not generated. A dump may give values for either. */
type Definition = [all: readonly string[], stored: readonly string[]];

const MODIFIER = /^(INTO|IGNORE|DELAYED|LOW_PRIORITY|HIGH_PRIORITY|OR|REPLACE|ONLY|IF|NOT|EXISTS)$/;
const ROUTINE = /^(TRIGGER|PROCEDURE|PROC|FUNCTION|EVENT|RULE)$/;
const CONSTRAINT = /^(CONSTRAINT|PRIMARY|UNIQUE|FOREIGN|CHECK)$/;
const MYSQL_INDEX = /^(KEY|INDEX|FULLTEXT|SPATIAL)$/;

/** Finds the rows in a dump's INSERT and COPY statements, and passes over the rest. */
export class StatementReader {
  /** The rows read since they were last taken. */
  readonly rows: Row[] = [];
  #token: Token = { kind: 'semicolon', text: ';', line: 1, startsLine: true };
  #startsStatement = true;
  #database = '';
  readonly #definitions = new Map<string, Definition>();
  readonly #shapes = new Shapes();
  readonly #completeness = new Completeness();

  constructor(
    private readonly tokenizer: Tokenizer,
    private readonly dialect: Dialect,
    private readonly request: Request,
  ) {}

  *read(): Step {
    while (this.#token.kind !== 'end') {
      const { line, startsLine } = this.#token;
      // SQL Server's scripts have no semicolons, and begin each statement on a new line.
      const mayStart = this.#startsStatement || (startsLine && this.tokenizer.delimiter === ';');
      const word = this.#keyword;
      yield* this.#advance();
      // An INSERT may also follow an IF or a WITH.
      const followsClause =
        word === 'INSERT' &&
        this.tokenizer.delimiter === ';' &&
        (this.#keyword === 'INTO' || this.#token.kind === 'name');
      const keyword = mayStart || followsClause ? word : '';
      this.#completeness.noteStatement(keyword, this.#keyword);
      if (keyword === 'INSERT' || keyword === 'REPLACE') yield* this.#insert(line);
      else if (keyword === 'COPY') yield* this.#copy(line);
      else if (keyword === 'CREATE') yield* this.#create(line);
      else if (keyword === 'ALTER' && ROUTINE.test(this.#keyword)) yield* this.#skipRoutine(line);
      else if (keyword === 'UPDATE') yield* this.#update(line);
      else if (keyword === 'USE') this.#database = this.#token.text;
      else if (keyword === 'MERGE' || keyword === 'LOAD') this.rows.push(damageAt(line));
    }
    const isCut = this.#token.text === 'cut' || !this.#completeness.isWhole;
    if (isCut && this.rows.at(-1)?.table !== null) this.rows.push(damageAt(this.#token.line));
  }

  /** The current token in capitals, if it is a bare word. */
  get #keyword(): string {
    return this.#token.kind === 'word' ? this.#token.text.toUpperCase() : '';
  }

  get #isOver(): boolean {
    return this.#token.kind === 'semicolon' || this.#token.kind === 'end';
  }

  #is(mark: string): boolean {
    return this.#token.kind === 'mark' && this.#token.text === mark;
  }

  *#advance(): Step {
    this.#startsStatement = this.#token.kind === 'semicolon';
    while (this.#token.kind !== 'end' && !this.#accept(yield));
  }

  *#skip(keyword: string): Step<boolean> {
    if (this.#keyword !== keyword) return false;
    yield* this.#advance();
    return true;
  }

  /** Makes a token the current one, unless it is a comment or a client's command. */
  #accept(token: Token): boolean {
    if (token.kind === 'comment') this.#completeness.noteComment(token.text);
    else if (token.kind !== 'command') this.#token = token;
    else if (/^\\(copy|ir?|include\w*) /.test(token.text)) this.rows.push(damageAt(token.line));
    else this.#database = /^\\c(?:onnect)? (?:.*dbname=')?"?([^"']+)/.exec(token.text)?.[1] ?? this.#database;
    return this.#token === token;
  }

  *#tableName(): Step<string> {
    while (MODIFIER.test(this.#keyword)) yield* this.#advance();
    const steps = this.#database ? [this.#database] : [];
    while (!this.#isOver && this.#token.kind !== 'mark' && steps.length < 5) {
      steps.push(this.#token.text.slice(0, 128));
      yield* this.#advance();
      if (!this.#is('.')) break;
      yield* this.#advance();
    }
    return steps.join('.');
  }

  /** The items between the current bracket and its partner. Undefined if the statement ends first. */
  *#list(): Step<Token[][] | undefined> {
    const { line } = this.#token;
    let item: Token[] = [];
    const items = [item];
    for (let depth = 1, length = 0; ; ) {
      // As #advance does, without a generator for each of a dump's millions of values.
      while (!this.#accept(yield));
      const token = this.#token;
      if (this.#isOver) return undefined;
      const mark = token.kind === 'mark' ? token.text : '';
      if (mark === '(' || mark === '[') depth++;
      if ((mark === ')' || mark === ']') && --depth === 0) break;
      if (this.tokenizer.skimming) continue;
      length += token.text.length + 1;
      if (length > 2 * MAX_ROW_LENGTH) throw rowTooLong(line);
      if (mark === ',' && depth === 1) {
        item = [];
        items.push(item);
      } else {
        item.push(token);
      }
    }
    yield* this.#advance();
    return items;
  }

  /** The names in brackets after a table's name, if there are any. */
  *#columnList(): Step<readonly string[] | undefined> {
    const items = this.#is('(') ? yield* this.#list() : undefined;
    return items && this.#shapes.of(items.map(([name]) => name?.text ?? ''));
  }

  *#create(line: number): Step {
    // Words such as OR REPLACE, UNLOGGED and DEFINER=`root`@`localhost` come first.
    for (
      let seen = 0;
      seen < 12 && !this.#isOver && !/^(GO|INSERT|CREATE|ON|AS)$/.test(this.#keyword);
      seen++
    ) {
      const keyword = this.#keyword;
      yield* this.#advance();
      if (ROUTINE.test(keyword)) return yield* this.#skipRoutine(line);
      if (keyword === 'TABLE') return yield* this.#define();
      if (/^(DATABASE|SCHEMA|INDEX|VIEW|TYPE|ROLE|USER|SEQUENCE|EXTENSION)$/.test(keyword)) return;
    }
  }

  *#define(): Step {
    const table = yield* this.#tableName();
    const items = this.#is('(') ? yield* this.#list() : undefined;
    const keywordOf = (token?: Token): string => (token?.kind === 'word' ? token.text.toUpperCase() : '');
    const isColumn = ([first]: Token[]): boolean =>
      !CONSTRAINT.test(keywordOf(first)) && !(this.dialect.isMysql && MYSQL_INDEX.test(keywordOf(first)));
    const isStored = (item: Token[]): boolean =>
      !item.some((token, index) => keywordOf(token) === 'AS' && item[index + 1]?.text === '(');
    const columns = items?.filter(isColumn) ?? [];
    const namesOf = (some: Token[][]): string[] => some.map(([name]) => detached(name?.text ?? ''));
    if (items) this.#definitions.set(detached(table), [namesOf(columns), namesOf(columns.filter(isStored))]);
  }

  /** The INSERT statements in a trigger or a procedure are code, and no rows. */
  *#skipRoutine(line: number): Step {
    // With no delimiter of its own, a body is in brackets, or runs from BEGIN to an END that follows a semicolon.
    let [brackets, inBlock, mayEnd] = [0, false, false];
    for (; this.#token.kind !== 'end'; yield* this.#advance()) {
      const { kind, startsLine } = this.#token;
      const keyword = this.#keyword;
      if (
        this.dialect.hasBatches
          ? keyword === 'GO' && startsLine
          : kind === 'semicolon' && !brackets && !inBlock
      )
        return;
      if (this.tokenizer.delimiter !== ';') continue;
      brackets += Number(this.#is('(')) - Number(this.#is(')'));
      inBlock = keyword === 'BEGIN' || (inBlock && !(keyword === 'END' && mayEnd));
      mayEnd = kind === 'semicolon' || keyword === 'BEGIN' || keyword === 'ATOMIC';
    }
    this.rows.push(damageAt(line));
  }

  *#insert(line: number): Step {
    // Not a statement, but the function REPLACE or a privilege in a GRANT.
    if (this.#is('(') || this.#is(',') || this.#keyword === 'ON') return;
    const table = yield* this.#tableName();
    const named = yield* this.#columnList();
    if (yield* this.#skip('OVERRIDING'))
      for (const word of ['SYSTEM', 'USER', 'VALUE']) yield* this.#skip(word);
    if (/^(SELECT|SET|WITH|DEFAULT|EXEC)$/.test(this.#keyword)) return this.#add(table, line, named, null);
    if (!/^VALUES?$/.test(this.#keyword)) return void this.rows.push(damageAt(line));

    do {
      yield* this.#advance();
      if (this.#keyword === 'ROW') yield* this.#advance();
      const start = this.#token.line;
      this.tokenizer.skimming = !this.request.wants(table);
      const values = this.#is('(') ? yield* this.#list() : undefined;
      if (!values && this.#token.kind !== 'end') throw notUnderstood(start);
      if (!values) this.rows.push(damageAt(start));
      else if (!this.tokenizer.skimming) this.#add(table, start, named, values.map(cellOf));
      this.tokenizer.skimming = false;
      if (!values) return;
    } while (this.#is(','));

    // Anything else here means that quotes were misread, and rows with them.
    const goesOn =
      /^(ON|AS|RETURNING)$/.test(this.#keyword) || (this.#keyword !== '' && this.#token.startsLine);
    if (!this.#isOver && !goesOn) throw notUnderstood(this.#token.line);
    if (this.#token.kind === 'end' && !this.dialect.hasBatches) this.rows.push(damageAt(this.#token.line));
  }

  *#copy(line: number): Step {
    const table = yield* this.#tableName();
    const named = yield* this.#columnList();
    if (!(yield* this.#skip('FROM'))) return;
    if (this.#keyword !== 'STDIN') return this.#add(table, line, named, null);
    while (!this.#isOver) yield* this.#advance();
    if (this.#token.kind === 'end') return void this.rows.push(damageAt(line));

    this.tokenizer.inCopy = true;
    // The first is what remains of the statement's own line.
    let data: Token = yield;
    while (data.kind !== 'end') {
      this.tokenizer.skimming = !this.request.wants(table);
      data = yield;
      if (data.text.trim() === '\\.') break;
      if (data.kind === 'end' || this.tokenizer.skimming) continue;
      const cells = data.text.split('\t').map((cell) => (cell === '\\N' ? '' : unescaped(cell)));
      this.#add(table, data.line, named, cells);
    }
    this.tokenizer.inCopy = this.tokenizer.skimming = false;
    if (data.kind === 'end') this.#token = { ...data, text: 'cut' };
  }

  /** What an UPDATE leaves in a table only a database could say. */
  *#update(line: number): Step {
    const table = yield* this.#tableName();
    if (this.#keyword === 'SET') this.#add(table, line, undefined, null);
  }

  #add(table: string, line: number, named: readonly string[] | undefined, cells: string[] | null): void {
    const [all, stored] = this.#definitions.get(table) ?? [];
    const defined = stored?.length === cells?.length ? stored : all;
    const columns = named ?? defined ?? this.#shapes.of(unnamed(cells?.length ?? 0));
    this.rows.push({ table, line, columns, cells: cells?.length === columns.length ? cells : null });
  }
}

/** A copy that does not keep alive the chunk that it was cut from. */
function detached(text: string): string {
  return Buffer.from(text).toString();
}

function notUnderstood(line: number): UnreadableExport {
  return new UnreadableExport(
    `The INSERT statement cannot be read at line ${line}. Restore the dump, and export the id and password columns as CSV.`,
  );
}
