import { HISTORY_DAYS, historyStart, type PublicDay } from '../../sites/periods.js';
import { readableDay } from '../dates.js';
import { toneOf } from './history-bar.js';

/** Days in a row of which the same is said. */
interface Spell {
  first: string;
  last: string;
  days: number;
  /** The classes that draw it. */
  look: string;
  says: string;
}

export interface PublicHistory {
  /** Oldest first. */
  spells: Spell[];
  /** The days of the bar that lie before the first pass. */
  daysBefore: number;
  /** The date of the bar's first day. */
  startsOn: string;
  hasGap: boolean;
}

function describe({ grade, gap }: PublicDay): Pick<Spell, 'look' | 'says'> {
  if (!grade) return { look: 'quiet', says: 'Not confirmed' };
  const tone = toneOf('passed', grade);
  return gap
    ? { look: `${tone} partly`, says: 'Not confirmed for part of the day' }
    : { look: tone, says: `Passed with ${grade}` };
}

export function publicHistory(days: PublicDay[]): PublicHistory | undefined {
  const today = days.at(-1);
  if (!today) return undefined;
  const spells: Spell[] = [];
  for (const day of days) {
    const [date, { look, says }, spell] = [readableDay(day.startsAt), describe(day), spells.at(-1)];
    if (spell?.says === says && spell.look === look)
      Object.assign(spell, { last: date, days: spell.days + 1 });
    else spells.push({ first: date, last: date, days: 1, look, says });
  }
  return {
    spells,
    daysBefore: HISTORY_DAYS - days.length,
    startsOn: readableDay(historyStart(today.startsAt)),
    hasGap: days.some(({ gap }) => gap),
  };
}
