export const EXIT = { passed: 0, failed: 1, usage: 2, inconclusive: 3 } as const;

/** The command was given something it cannot use. The message says what to do instead. */
export class UsageError extends Error {}
