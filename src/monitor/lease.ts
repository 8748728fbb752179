/** Runs `work`, renewing its lease three times in each term. A renewal that fails is left to the next. */
export async function whileRenewing<T>(
  leaseMs: number,
  renew: () => Promise<unknown>,
  work: () => Promise<T>,
): Promise<T> {
  const heartbeat = setInterval(() => renew().catch(() => {}), leaseMs / 3);
  try {
    return await work();
  } finally {
    clearInterval(heartbeat);
  }
}
