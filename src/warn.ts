/** Tells the operator of something that needs mending, in any command and whatever LOG_LEVEL says. */
export function warn(message: string): void {
  process.stderr.write(`saltedhashed: warning: ${message}\n`);
}
