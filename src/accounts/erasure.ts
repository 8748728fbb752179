// Takes a deleted account's addresses out of the queue, and so out of other people's lists of alerts.
import { type Account, type Alert, EMPTIED, type Named } from '../store/records.js';
import type { AlertStore } from '../store/store.js';

const BATCH = 100;

export const RECIPIENT_LEFT = 'Its recipient has left the site.';

function withoutName({ title, named = [] }: Alert, account: Account): Pick<Alert, 'title' | 'named'> {
  const isTheirs = ({ id, email }: Named): boolean => (id ? id === account.id : email === account.email);
  const theirs = named.filter(isTheirs).map(({ email }) => email);
  return {
    title: title.replace(/\S+/g, (word) => (theirs.includes(word) ? 'a deleted account' : word)),
    named: named.filter((one) => !isTheirs(one)),
  };
}

export async function eraseFromAlerts(alerts: AlertStore, account: Account, now: number): Promise<void> {
  for (const recipientId of [account.id, account.email]) {
    await alerts.removeMatching({ recipientId, fromOutbox: false });
    // This comes before the rest: once a mail is settled, whoever is sending it can no longer write where it went.
    await alerts.updateMatching(
      { recipientId, settledAt: null },
      { state: 'failed', dueAt: null, settledAt: now, lastError: RECIPIENT_LEFT },
    );
    await alerts.updateMatching({ recipientId, siteId: null }, EMPTIED);
  }
  await alerts.updateMatching({ recipientId: account.id }, { sentTo: null });

  for (;;) {
    const naming = await alerts.naming(account, BATCH);
    if (naming.length === 0) return;
    // The other person in a title may be leaving too. If they get there first, the next round reads it again.
    for (const alert of naming)
      await alerts.updateMatching({ id: alert.id, title: alert.title }, withoutName(alert, account));
  }
}
