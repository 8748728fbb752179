import { TOP, UnreadableExport } from '../../export.js';
import { MAX_ROW_LENGTH, rowTooLong } from '../../input/lines.js';
import { keyedByName } from './keyed.js';

/** The text of one row, with `[]` in place of each list of rows inside it. */
export interface Document {
  /** The path of its list, such as `data.users`. */
  table: string;
  line: number;
  text: string;
  /** It is no element of a list, so it may be a wrapper around the users and not one of them. */
  isOutermost: boolean;
}

export interface Rules {
  /** Set for JSON Lines, where it ends a document, and so any damage to that. */
  lineEnd: string | undefined;
  /** Whether a list under this key is a part of its row, and no table of its own. */
  isPartOfRow(key: string, row: Document): boolean;
}

/** A bracket that is still open. */
interface Frame {
  /** The key that it is the value of, if it is in an object. */
  key: string | undefined;
  isList: boolean;
  /** A list that has had no element but null so far, and may yet turn out to hold rows. */
  mayHoldRows: boolean;
  /** Set once its elements are cut out as documents. */
  table?: string;
  commas: number;
}

const MAX_DEPTH = 64;

const PHPMYADMIN_TABLE = /^\{\s*"type":\s*"table",\s*"name":\s*"([^"]+)"(?:,\s*"database":\s*"([^"]+)")?/;

/**
 * Cuts JSON into the text of each row, where a row is an element of a list at any depth.
 *
 * It follows only strings and brackets and leaves the rest to JSON.parse. That way a list of any
 * size streams, even on one line, and one bad row does not end the count as it would end a parser.
 */
export class DocumentScanner {
  blankLines = 0;
  #line = 1;
  #inString = false;
  #escaped = false;
  /** The start of the last string, which is the key when a bracket follows. */
  #string = '';
  readonly #frames: Frame[] = [];
  /** The documents being read, outermost first, each with the number of frames around it. */
  readonly #open: { document: Document; depth: number }[] = [];
  #done: Document[] = [];
  #chunk = '';
  /** Where in the chunk the text begins that no document has taken yet. */
  #from = 0;

  constructor(private readonly rules: Rules) {}

  scan(chunk: string): Document[] {
    [this.#chunk, this.#from] = [chunk, 0];
    const { lineEnd } = this.rules;
    for (let index = 0; index < chunk.length; index++) {
      if (this.#inString) index = this.#skipString(index);
      const character = chunk[index];
      if (character === (lineEnd ?? '\n')) this.#endLine(index);
      else if (this.#inString && character !== undefined) this.#inString = false;
      else if (character !== undefined && character > ' ') this.#follow(character, index);
    }
    this.#take(chunk.length);
    return this.#done.splice(0);
  }

  end(): Document[] {
    [this.#chunk, this.#from] = ['', 0];
    this.#closeAll();
    return this.#done;
  }

  /** The index of the closing quote, or of a line break: no JSON string holds one, so it ends a lost quote's damage. */
  #skipString(start: number): number {
    const chunk = this.#chunk;
    const lineEnd = (this.rules.lineEnd ?? '\n').charCodeAt(0);
    let [index, escaped] = [start, this.#escaped];
    for (; index < chunk.length; index++) {
      const code = chunk.charCodeAt(index);
      if (code === lineEnd || (code === 0x22 && !escaped)) break;
      escaped = code === 0x5c && !escaped;
    }
    this.#escaped = escaped && index === chunk.length;
    if (this.#string.length < 100) this.#string = (this.#string + chunk.slice(start, index)).slice(0, 100);
    return index;
  }

  #endLine(index: number): void {
    this.#inString = false;
    if (this.rules.lineEnd !== undefined) {
      if (this.#open.length === 0) this.blankLines++;
      this.#take(index);
      this.#closeAll();
    } else if (this.#open.at(-1)?.depth === this.#frames.length) {
      this.#close(index);
    }
    this.#line++;
  }

  #follow(character: string, index: number): void {
    const frame = this.#frames.at(-1);
    const isBracket = character === '{' || character === '[';
    if (character === ',' || character === ']' || character === '}') {
      this.#endValue(character, index);
      return;
    }
    if (frame?.mayHoldRows && !'nul'.includes(character)) {
      frame.mayHoldRows = false;
      if (isBracket) this.#cutOut(frame, index);
    }
    if (this.#isBetweenRows) {
      if (!frame && character === '[' && this.rules.lineEnd === undefined) {
        this.#frames.push({ key: undefined, isList: true, mayHoldRows: false, table: TOP, commas: 0 });
        return;
      }
      const document = { table: frame?.table ?? TOP, line: this.#line, text: '', isOutermost: !frame };
      this.#open.push({ document, depth: this.#frames.length });
      this.#from = index;
    }
    if (character === '"') [this.#inString, this.#string] = [true, ''];
    if (!isBracket) return;
    if (this.#frames.length === MAX_DEPTH) {
      throw new UnreadableExport(
        `The JSON on line ${this.#line} is nested over ${MAX_DEPTH} deep. Export only the id and password fields.`,
      );
    }
    const isList = character === '[';
    this.#frames.push({
      key: frame?.isList === false ? this.#string : undefined,
      isList,
      mayHoldRows: isList,
      commas: 0,
    });
  }

  #endValue(character: string, index: number): void {
    const endsWithLine = (): boolean => this.rules.lineEnd !== undefined && this.#frames.length === 0;
    const isComplete = (): boolean => this.#open.at(-1)?.depth === this.#frames.length && !endsWithLine();
    if (isComplete()) this.#close(index);
    if (character === ',') {
      const frame = this.#frames.at(-1);
      if (frame) frame.commas++;
      return;
    }
    if (this.#isBetweenRows) this.#from = index;
    this.#frames.pop();
    if (isComplete()) this.#close(index + 1);
  }

  get #isBetweenRows(): boolean {
    const depth = this.#frames.length;
    return (
      (depth === 0 || this.#frames[depth - 1]?.table !== undefined) && this.#open.at(-1)?.depth !== depth
    );
  }

  #cutOut(list: Frame, index: number): void {
    const { document, depth } = this.#open.at(-1) as { document: Document; depth: number };
    const keys = this.#frames.slice(depth).flatMap(({ key }) => key ?? []);
    if (keys.some((key) => this.rules.isPartOfRow(key, document))) return;
    this.#take(index);
    // What stays is the opening bracket, without the nulls that came before this row.
    if (list.commas > 0) document.text = document.text.slice(0, document.text.lastIndexOf('[') + 1);
    const [, name, database] =
      (list.key === 'data' && PHPMYADMIN_TABLE.exec(document.text.slice(0, 500))) || [];
    const path = name ? [database ?? TOP, name] : [document.table, ...keys];
    list.table =
      path
        .filter((step) => step !== TOP)
        .join('.')
        .slice(-300) || TOP;
  }

  /** Gives the text up to `end` to the innermost document, unless it lies between rows. */
  #take(end: number): void {
    const document = this.#open.at(-1)?.document;
    if (document && !this.#isBetweenRows) {
      document.text += this.#chunk.slice(this.#from, end);
      if (document.text.length > MAX_ROW_LENGTH) throw this.#tooLong(document);
    }
    this.#from = end;
  }

  #close(end: number): void {
    this.#take(end);
    this.#done.push((this.#open.pop() as { document: Document }).document);
  }

  /** A bracket that never closes has lost rows. That counts as one broken row, so that the file cannot pass. */
  #closeAll(): void {
    const innermost = this.#isBetweenRows ? undefined : this.#open.at(-1)?.document;
    if (this.#frames.length > 0) {
      this.#done.push({ table: TOP, line: innermost?.line ?? this.#line, text: '[', isOutermost: false });
    } else if (innermost) {
      this.#done.push(innermost);
    }
    this.#frames.length = 0;
    this.#open.length = 0;
  }

  #tooLong({ line, isOutermost }: Document): UnreadableExport {
    const crowded = isOutermost ? this.#frames.findIndex(({ commas }) => commas > 100) : -1;
    if (crowded < 0) return rowTooLong(line);
    return keyedByName(this.#frames.slice(0, crowded + 1).flatMap(({ key }) => key ?? []));
  }
}
