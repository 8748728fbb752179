// Trouble that lasts is brought up again, since one alert is easily missed and nothing else would follow it.
import { DAY } from '../duration.js';
import type { Check, Site } from '../store/records.js';
import { reminderNotice, unprovenAddressNotice } from './notices.js';
import { isCheckable, withNotice } from './state.js';

export const REMINDER_INTERVAL_MS = 7 * DAY;

function troubleOf(site: Site): Check | null {
  return site.reminders && isCheckable(site) && site.latestCheck?.outcome !== 'passed'
    ? site.latestCheck
    : null;
}

/** For a site that has just been checked. The week starts again if that check gave cause for an alert. */
export function withReminderPlanned(site: Site, now: number, alerted: boolean): Site {
  const planned = alerted ? null : site.remindAt;
  return { ...site, remindAt: troubleOf(site) && (planned ?? now + REMINDER_INTERVAL_MS) };
}

/** Nothing, if no reminder is due. */
export function afterReminder(site: Site, now: number): Site | undefined {
  if (site.remindAt === null || site.remindAt > now) return undefined;
  const trouble = troubleOf(site);
  if (trouble)
    return withNotice({ ...site, remindAt: now + REMINDER_INTERVAL_MS }, reminderNotice(site, trouble), now);
  const done = { ...site, remindAt: null };
  return site.ownership.state === 'unproven' ? withNotice(done, unprovenAddressNotice(site), now) : done;
}
