import { type Line, MAX_ROW_LENGTH, rowTooLong } from './lines.js';

/**
 * Cuts a JSON array, or indented documents one after another, into the text of each document.
 *
 * It follows only strings and brackets and leaves the rest to JSON.parse. That way an array of any
 * size streams, even on one line, and one bad document does not end the count as it would end a parser.
 */
export async function* splitDocuments(text: AsyncIterable<string>): AsyncGenerator<Line[]> {
  const scanner = new DocumentScanner();
  for await (const chunk of text) yield scanner.scan(chunk);
  yield scanner.end();
}

class DocumentScanner {
  #line = 1;
  #inArray = false;
  #inString = false;
  #escaped = false;
  #depth = 0;
  /** The document being read, with its text from earlier chunks. */
  #open: Line | undefined;

  scan(chunk: string): Line[] {
    const documents: Line[] = [];
    let start = 0;
    const close = (open: Line, end: number): void => {
      documents.push(extend(open, chunk.slice(start, end)));
      this.#open = undefined;
    };

    for (let index = 0; index < chunk.length; index++) {
      const character = chunk[index] as string;
      if (character === '\n') this.#line++;
      if (this.#inString) {
        this.#followString(character);
        continue;
      }
      if (this.#depth === 0 && ' \t\r\n,]'.includes(character)) {
        if (this.#open) close(this.#open, index);
        if (character === ']') this.#inArray = false;
        continue;
      }
      if (!this.#open && character === '[' && !this.#inArray) {
        this.#inArray = true;
        continue;
      }
      if (!this.#open) {
        this.#open = { number: this.#line, text: '' };
        start = index;
      }
      if (character === '"') this.#inString = true;
      else if (character === '{' || character === '[') this.#depth++;
      else if ((character === '}' || character === ']') && this.#depth > 0 && --this.#depth === 0) {
        close(this.#open, index + 1);
      }
    }
    if (this.#open) extend(this.#open, chunk.slice(start));
    return documents;
  }

  end(): Line[] {
    const last = this.#open ? [this.#open] : [];
    // An array that never closes has lost rows. That counts as a broken one, so that the file cannot pass.
    const cutBetweenDocuments = this.#inArray && this.#depth === 0 && !this.#inString;
    return cutBetweenDocuments ? [...last, { number: this.#line, text: '[' }] : last;
  }

  #followString(character: string): void {
    // No JSON string holds a line break, so one ends the damage that a lost quote does.
    if (character === '\n' || (character === '"' && !this.#escaped)) this.#inString = false;
    this.#escaped = character === '\\' && !this.#escaped;
  }
}

function extend(document: Line, text: string): Line {
  document.text += text;
  if (document.text.length > MAX_ROW_LENGTH) throw rowTooLong(document.number);
  return document;
}
