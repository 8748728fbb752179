import { Readable } from 'node:stream';
import { storedIn } from './cell.js';
import { candidatesAmong, columnsOf } from './find/column.js';
import { findParts, joinSpread } from './find/spread.js';
import { type Row, UnreadableExport } from './read/export.js';
import { openExport } from './read/open.js';

/**
 * What each row of a small export stores: the string, or an answer in JSON if it is spread over columns.
 * A row with no password gives an empty text.
 */
export async function storedInRows(output: Buffer): Promise<string[]> {
  const opened = await openExport(Readable.from([output]), undefined, {
    column: undefined,
    wants: () => true,
  });
  const rows: Row[] = [];
  for await (const batch of opened.rows) rows.push(...batch);
  return rows.map(({ columns, cells }) => {
    if (!cells) throw new UnreadableExport('A row does not fit the header.');
    const all = columnsOf([{ columns, cells }]);
    const candidates = all.length === 1 ? all : candidatesAmong(all, undefined);
    const [column, other] = candidates.filter(({ sample }) => sample.size > 0);
    if (other || candidates.length === 0)
      throw new UnreadableExport(
        `${other ? 'Several columns look' : 'No column looks'} like the password's.`,
      );
    const stored = column && storedIn(cells[column.number - 1] ?? '');
    return stored ? joinSpread(stored, cells, findParts(columns, column.name)) : '';
  });
}
