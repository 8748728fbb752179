/** What dump tools write before their rows, and what they write once those are all out. */
const COMMENTS: [opens: RegExp, closes: RegExp][] = [
  [/^-- Dumped by pg_dump/, /^-- PostgreSQL database dump complete/],
  [/^-- PostgreSQL database cluster dump$/, /^-- PostgreSQL database cluster dump complete/],
  [/^!\d+ SET @OLD_SQL_NOTES=/, /^!\d+ SET SQL_NOTES=@OLD_SQL_NOTES/],
  [/^M!\d+ SET @OLD_NOTE_VERBOSITY=/, /^M!\d+ SET NOTE_VERBOSITY=@OLD_NOTE_VERBOSITY/],
];
const STATEMENTS: [opens: RegExp, closes: RegExp][] = [
  [/^LOCK TABLES$/, /^UNLOCK TABLES$/],
  // Once to turn it on, and once to turn it off.
  [/^SET IDENTITY_INSERT$/, /^SET IDENTITY_INSERT$/],
  [/^(START TRANSACTION|BEGIN (TRANSACTION|TRAN)?)$/, /^(COMMIT|END) /],
];

/** Notices a dump that was cut between two statements, and would look like a smaller table. */
export class Completeness {
  readonly #awaited = new Set<RegExp>();

  get isWhole(): boolean {
    return this.#awaited.size === 0;
  }

  noteComment(text: string): void {
    this.#note(COMMENTS, text);
  }

  /** Takes a statement's first two words, in capitals. */
  noteStatement(first: string, second: string): void {
    if (first !== '') this.#note(STATEMENTS, `${first} ${second}`);
  }

  #note(pairs: [RegExp, RegExp][], text: string): void {
    for (const [opens, closes] of pairs) {
      if (this.#awaited.has(closes) && closes.test(text)) this.#awaited.delete(closes);
      else if (opens.test(text)) this.#awaited.add(closes);
    }
  }
}
