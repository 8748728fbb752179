import { MINUTE, SECOND } from '../../duration.js';

/**
 * Each site keeps its own moment in the interval, taken from the random end of its id. Sites that were
 * added together, or all checked together after downtime, are spread out again by their next check.
 */
export function nextSlot(siteId: string, notBefore: number, intervalMs: number): number {
  const phase = Math.floor((Number.parseInt(siteId.slice(-8), 16) / 2 ** 32) * intervalMs);
  return phase + Math.ceil((notBefore - phase) / intervalMs) * intervalMs;
}

/** With daily checks: 5 minutes, 20, 80, and so on up to the interval. */
export function checkRetryDelay(failures: number, intervalMs: number): number {
  const first = Math.min(Math.max(intervalMs / 16, SECOND), 5 * MINUTE);
  return Math.round(Math.min(first * 4 ** (failures - 1), intervalMs));
}

/** How long to put off a check that failed for reasons of our own. Random, so that they do not return as one. */
export function postponement(intervalMs: number): number {
  return Math.round(Math.min(intervalMs, 2 * MINUTE) * (0.25 + Math.random() * 0.75));
}
