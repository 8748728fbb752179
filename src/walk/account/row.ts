import { storedIn } from '../../audit/cell.js';
import { storedInRows } from '../../audit/one-row.js';
import { UnreadableExport } from '../../audit/read/export.js';
import { Obstacle } from '../../browse/obstacle.js';
import { type Answer, answerOf, readAnswer } from '../../hashes/answer.js';
import { JsonFields } from '../../hashes/json-fields.js';
import { decodeText } from '../../text.js';
import { outputOf } from '../command.js';
import type { Site } from '../site/site.js';

/** What the database holds for an account's password. */
export interface Row {
  answer: Answer;
  /** The stored string, or the answer in JSON that its columns make. */
  stored: string;
  /** All that `read` printed, which may have other columns too. */
  printed: string;
}

const WHAT_TO_PRINT =
  'Have "read" print, for $SALTEDHASHED_USERNAME alone, the stored string, or one row under a header with the ' +
  "password's column and any for its salt and cost.";

async function storedInOutput(printed: string): Promise<string[]> {
  const fields = printed.startsWith('{') ? JsonFields.of(printed) : undefined;
  // A row with a column named "hash" is no answer if its salt and cost need joining.
  const answer = fields && answerOf(fields);
  if (answer && (answer.hash.kind === 'slow' || fields.value('algorithmDetails'))) return [printed];
  if (!fields && !/\n|^\[[{\]]/.test(printed)) return [storedIn(printed) ?? ''];
  try {
    return await storedInRows(Buffer.from(printed));
  } catch (error) {
    if (!(error instanceof UnreadableExport)) throw error;
    throw new Obstacle(
      `the read command printed something other than one row. ${error.message.split('. ')[0]}`.replace(
        /\.$/,
        '',
      ),
      WHAT_TO_PRINT,
    );
  }
}

/** Undefined if there is no row, or it has no password. */
export async function readRow({ read, folder }: Site, username: string): Promise<Row | undefined> {
  const printed = decodeText(await outputOf(read, { what: 'the read command', folder, username })).trim();
  const [stored, ...others] = await storedInOutput(printed);
  if (others.length > 0)
    throw new Obstacle(`the read command printed ${others.length + 1} rows`, WHAT_TO_PRINT);
  return stored ? { answer: readAnswer(stored), stored, printed } : undefined;
}

export function noRow(): Obstacle {
  return new Obstacle('the read command printed no stored password', WHAT_TO_PRINT);
}

export function isSameRow(one: Row, other: Row | undefined): boolean {
  return one.answer.text === other?.answer.text && one.answer.salt === other.answer.salt;
}
