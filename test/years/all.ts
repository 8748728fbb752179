import { describeSearch } from './directory.ts';
import { describeEmailChange } from './email-change.ts';
import { describeMoving } from './moving.ts';
import { describeSecrets } from './secrets.ts';
import { describeTeams } from './team.ts';

/** What a team meets over the years, on whichever store `newDatabase` gives the settings of. */
export function describeYears(newDatabase) {
  for (const describeOne of [
    describeTeams,
    describeEmailChange,
    describeMoving,
    describeSecrets,
    describeSearch,
  ])
    describeOne(newDatabase);
}
