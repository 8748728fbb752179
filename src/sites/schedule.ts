// A site's place in the queue of checks. The store keeps it as one indexed number, `dueAt`, so that a
// single atomic update can claim whatever is due. These functions name what that number can mean.
import type { Site } from '../store/records.js';

/** The due time of a check that someone is waiting for. It sorts ahead of all planned ones. */
export const AT_ONCE = 0;

/** For a site that may not be checked. With its lease gone, a check that is running stops. */
export const NO_TURN = { dueAt: null, lease: null, recheck: false } as const;

export type Turn =
  | { kind: 'none' }
  | { kind: 'requested' }
  | { kind: 'planned'; at: number }
  /** A worker is checking the site. If it dies, another takes over when the lease ends. */
  | { kind: 'leased'; until: number };

export function turnOf({ dueAt, lease }: Site): Turn {
  if (dueAt === null) return { kind: 'none' };
  if (dueAt === AT_ONCE) return { kind: 'requested' };
  return lease === null ? { kind: 'planned', at: dueAt } : { kind: 'leased', until: dueAt };
}

export function isCheckPending(site: Site): boolean {
  return ['requested', 'leased'].includes(turnOf(site).kind);
}

export function nextCheckAt(site: Site): number | null {
  const turn = turnOf(site);
  return turn.kind === 'planned' ? turn.at : null;
}

/** However often it is asked for, one check is pending. A running check is left to finish first. */
export function withCheckRequested(site: Site, now: number): Site {
  const turn = turnOf(site);
  const running = turn.kind === 'leased' && turn.until > now;
  return running ? { ...site, recheck: true } : { ...site, dueAt: AT_ONCE };
}

export function withLeaseUntil(site: Site, until: number): Site {
  return { ...site, dueAt: until };
}

/** Ends the lease and plans the next check. One that was asked for meanwhile comes first. */
export function withNextCheck(site: Site, at: number): Site {
  return { ...site, lease: null, recheck: false, dueAt: site.recheck ? AT_ONCE : at };
}

/** Takes the lease from a running check, so that its result is discarded, and asks for a new one. */
export function withCheckRestarted(site: Site): Site {
  return { ...site, lease: null, recheck: false, dueAt: AT_ONCE };
}
