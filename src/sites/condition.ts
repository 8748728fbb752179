// The one word for how a site stands. The dashboard, the site's page and the API all take it from here.
import { NO_WRONG_PASSWORD } from '../check/grade/rules/login.js';
import type { Check, Site } from '../store/records.js';
import { visiblePass } from './visibility.js';

/** Most urgent first. */
export const NEEDING_ATTENTION = [
  'failing',
  'unproven',
  'unreachable',
  'ownership-lapsed',
  'suspended',
  'pass-expired',
  'token-missing',
  'sign-in-failing',
  'awaiting-proof',
] as const;

export const CONDITIONS = [...NEEDING_ATTENTION, 'checking', 'paused', 'passing'] as const;
export type Condition = (typeof CONDITIONS)[number];

export function needsAttention(condition: Condition): boolean {
  return CONDITIONS.indexOf(condition) < NEEDING_ATTENTION.length;
}

/** An owner who allows no wrong password has chosen that sign-in is never verified. */
function isSignInFailing({ signIn, findings }: Check): boolean {
  return signIn?.verified === false && !findings.some(({ message }) => message === NO_WRONG_PASSWORD.message);
}

/** Where several apply, it is the one to deal with first. It is not stored, because a pass ends with no write. */
export function conditionOf(site: Site, now: number): Condition {
  const { ownership, latestCheck: check } = site;
  if (site.suspended) return 'suspended';
  if (ownership.state === 'lapsed') return 'ownership-lapsed';
  if (ownership.state === 'unproven') return 'awaiting-proof';
  if (site.paused) return 'paused';
  if (!check) return 'checking';
  // An outage mends nothing.
  if (site.standing?.outcome === 'failed') return 'failing';
  if (check.outcome === 'unreachable' || check.outcome === 'unproven') return check.outcome;
  if (!visiblePass(site.pass, now)) return 'pass-expired';
  if (ownership.misses) return 'token-missing';
  return isSignInFailing(check) ? 'sign-in-failing' : 'passing';
}
