import { vi } from 'vitest';

/** Retries until the assertions hold. The limit only ends a test that is stuck: it measures nothing. */
export function eventually(assertions, timeout = 45_000) {
  return vi.waitFor(assertions, { timeout, interval: 40 });
}
