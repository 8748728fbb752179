import { describeAddresses } from './addresses.ts';
import { describeDashboard } from './dashboard.ts';
import { describeSearch } from './directory.ts';
import { describeEmailChange } from './email-change.ts';
import { describeLetters } from './letters.ts';
import { describeMoving } from './moving.ts';
import { describePresses } from './presses.ts';
import { describeReadOnly } from './read-only.ts';
import { describeReceivers } from './receivers.ts';
import { describeRights } from './rights.ts';
import { describeSecrets } from './secrets.ts';
import { describeSilence } from './silence.ts';
import { describeTeams } from './team.ts';

/** What a team meets over the years, on whichever store `newDatabase` gives the settings of. */
export function describeYears(newDatabase) {
  for (const describeOne of [
    describeTeams,
    describeEmailChange,
    describeMoving,
    describeSecrets,
    describeSearch,
    describeAddresses,
    describeLetters,
    describeReadOnly,
    describeReceivers,
    describeRights,
    describeSilence,
    describeDashboard,
    describePresses,
  ])
    describeOne(newDatabase);
}
