import { describe, expect, it } from 'vitest';
import { DAY } from '../../src/duration.ts';
import { aPassingSite } from '../support/records.ts';
import { startService } from '../support/service.ts';

export function describeSearch(newDatabase) {
  describe('searching the directory', () => {
    it('takes the text as text, and pages past passes that have run out', async () => {
      const service = await startService(newDatabase(), { role: 'web' });
      const now = Date.now();
      for (const [index, host] of [
        'abexample',
        'b.example',
        'c.example',
        'd.example',
        'e.example',
        'f.example',
      ].entries()) {
        await service.store.sites.insert(aPassingSite(host, [2, 3].includes(index) ? now - 4 * DAY : now));
      }
      await service.web.board.poll();
      const find = async (text, range = { limit: 2 }) => {
        const { items, next } = await service.web.publicRecord.directory(text, range);
        return [items.map(({ host }) => host), next];
      };
      expect(await find('.ex')).toEqual([['b.example', 'e.example'], 'e.example']);
      expect(await find('.ex', { after: 'e.example', limit: 2 })).toEqual([['f.example'], null]);
      for (const text of ['%', '_', '.*', '(', '\\', "'", '\0', 'e\nb', '🧂', '\ud800']) {
        expect(await find(text)).toEqual([[], null]);
      }
    });
  });
}
