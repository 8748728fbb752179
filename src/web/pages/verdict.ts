import { type Condition, conditionOf, needsAttention } from '../../sites/condition.js';
import { isCheckPending, nextCheckAt } from '../../sites/schedule.js';
import { visiblePass } from '../../sites/visibility.js';
import type { Site } from '../../store/records.js';
import { type Tone, toneOf } from './history-bar.js';

interface Look {
  label: string;
  /** What the seal shows. With none, it shows the grade. */
  mark?: string;
  tone: Tone;
  /** Why the public sees no pass, where the condition is the reason. */
  because?: string;
}

export const LOOKS: Record<Condition, Look> = {
  failing: { label: 'Failed', tone: 'bad' },
  unproven: { label: 'Unproven', mark: '?', tone: 'bad' },
  unreachable: { label: 'Unreachable', mark: '!', tone: 'bad' },
  'ownership-lapsed': {
    label: 'Ownership lapsed',
    mark: '!',
    tone: 'bad',
    because: 'ownership must be proven again',
  },
  suspended: {
    label: 'Suspended',
    mark: '!',
    tone: 'bad',
    because: 'the operator of this service has suspended the site',
  },
  'pass-expired': { label: 'Pass ran out', mark: '!', tone: 'bad' },
  'token-missing': { label: 'Token not found', mark: '!', tone: 'fair' },
  'sign-in-failing': { label: 'Sign-in failing', mark: '!', tone: 'fair' },
  'awaiting-proof': {
    label: 'Waiting for proof',
    mark: '…',
    tone: 'fair',
    because: 'ownership is not proven yet',
  },
  checking: { label: 'Checking', mark: '…', tone: 'quiet' },
  paused: { label: 'Paused', mark: '–', tone: 'quiet', because: 'the site is paused' },
  passing: { label: 'Passed', tone: 'good' },
};

/** A site's condition in the words that its owner reads. */
export interface Verdict extends Required<Omit<Look, 'because'>> {
  condition: Condition;
  needsAttention: boolean;
  confirmed: boolean;
  /** What visitors see, and why. */
  publicly: string;
  /** Null while a check is pending, or none is planned. */
  nextCheckAt: number | null;
}

function whyNoPass(site: Site): string {
  if (!site.published) return 'you have hidden the site';
  if (site.pass || site.reported === 'pass-expired') return 'the last pass has run out';
  return site.latestCheck ? 'the site has no current pass' : 'no check has finished yet';
}

function labelOf(site: Site, condition: Condition): string {
  if (condition === 'failing' && site.latestCheck?.outcome === 'unreachable')
    return 'Failed, and now unreachable';
  return condition === 'checking' && !isCheckPending(site) ? 'Not checked yet' : LOOKS[condition].label;
}

export function verdictOf(site: Site, now: number): Verdict {
  const condition = conditionOf(site, now);
  const { mark, tone, because } = LOOKS[condition];
  const grade = site.standing?.grade ?? null;
  const pass = visiblePass(site.shown, now);
  return {
    condition,
    needsAttention: needsAttention(condition),
    label: labelOf(site, condition),
    mark: mark ?? grade ?? '–',
    tone: condition === 'passing' ? toneOf('passed', grade) : tone,
    nextCheckAt: nextCheckAt(site),
    confirmed: pass !== null,
    publicly: pass
      ? `Visitors see a pass with grade ${pass.grade}${pass.signInPath ? ', and that sign-in was verified' : ''}.`
      : `Visitors see “not confirmed”, because ${because ?? whyNoPass(site)}.`,
  };
}
