import type { Account, Alert } from '../store/records.js';

/** The address that an alert went to, or is to go to. Those who have left the site are not named. */
export function recipientOf({ recipientId, sentTo }: Alert, team: Account[]): string | null {
  const person = team.find(({ id }) => id === recipientId);
  return person ? (sentTo ?? person.email) : null;
}
