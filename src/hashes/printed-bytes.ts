/** PostgreSQL's `\x…`, with COPY's doubled backslash too, and the `0x…` of MySQL and SQL Server. */
const IN_HEX = /^(?:\\\\?|0)x([0-9a-f]+)$/i;
/** What `str()` makes of Python's bytes. */
const IN_QUOTES = /^b'([ -~]+)'$/;

export interface PrintedBytes {
  /** The text that the bytes spell, or their hex if they spell none. */
  text: string;
  bytes: Buffer;
  /** False when the hex ends in mid-byte. */
  whole: boolean;
}

/** Many libraries return a hash as bytes. Put in a text column, those are stored as they are printed. */
export function printedBytes(printed: string): PrintedBytes | undefined {
  const quoted = IN_QUOTES.exec(printed)?.[1];
  if (quoted) return { text: quoted, bytes: Buffer.from(quoted), whole: true };
  const digits = IN_HEX.exec(printed)?.[1];
  if (!digits) return undefined;
  const bytes = Buffer.from(digits, 'hex');
  // A fixed-size buffer or column leaves NUL after the text.
  const spelt = /^([ -~]+)\0*$/.exec(bytes.toString('latin1'))?.[1];
  return { text: spelt?.trim() || digits, bytes, whole: digits.length % 2 === 0 };
}
