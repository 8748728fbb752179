/** The command was given something it cannot use. The message says what to do instead. */
export class UsageError extends Error {}
