import { isCheckPending, nextCheckAt } from '../../sites/schedule.js';
import { visiblePass } from '../../sites/visibility.js';
import type { Site } from '../../store/records.js';
import type { Services } from '../services.js';
import { type Tone, toneOf } from './history-bar.js';

/** A site's state in the words that its owner reads. */
export interface Condition {
  /** What the seal shows: a grade, or a sign. */
  mark: string;
  tone: Tone;
  label: string;
  confirmed: boolean;
  /** What visitors see, and why. */
  publicly: string;
  /** Null while a check is pending, or none is planned. */
  nextCheckAt: number | null;
}

const OUTCOME_LABELS = {
  passed: 'Passed',
  failed: 'Failed',
  unproven: 'Unproven',
  unreachable: 'Unreachable',
};

/** The state that keeps the site from being checked at all, and how it bears on the public. */
function halt(site: Site): [label: string, reason: string] | undefined {
  if (site.suspended) return ['Suspended', 'the operator of this service has suspended the site'];
  if (site.ownership.state === 'lapsed') return ['Ownership lapsed', 'ownership must be proven again'];
  if (site.ownership.state === 'unproven') return ['Waiting for proof', 'ownership is not proven yet'];
  return site.paused ? ['Paused', 'the site is paused'] : undefined;
}

function whyNoPass(site: Site): string {
  if (!site.published) return 'you have hidden the site';
  if (site.pass || site.reported === 'pass-expired') return 'the last pass has run out';
  return site.latestCheck ? 'the site has no current pass' : 'no check has finished yet';
}

export function conditionOf(site: Site, { clock }: Services): Condition {
  const pass = visiblePass(site.shown, clock());
  const halted = halt(site);
  const seen = {
    nextCheckAt: nextCheckAt(site),
    confirmed: pass !== null,
    publicly: pass
      ? `Visitors see a pass with grade ${pass.grade}${pass.signInPath ? ', and that sign-in was verified' : ''}.`
      : `Visitors see “not confirmed”, because ${halted?.[1] ?? whyNoPass(site)}.`,
  };
  const check = site.latestCheck;
  if (halted || !check) {
    return {
      mark: '–',
      tone: 'quiet',
      label: halted?.[0] ?? (isCheckPending(site) ? 'Checking' : 'Not checked yet'),
      ...seen,
    };
  }
  const mark = check.grade ?? (check.outcome === 'unproven' ? '?' : '–');
  return { mark, tone: toneOf(check.outcome, check.grade), label: OUTCOME_LABELS[check.outcome], ...seen };
}
