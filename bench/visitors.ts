import { once } from 'node:events';
import { Agent, get } from 'node:http';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Population } from './population.js';

const PER_SECOND = 200;

/**
 * Asks for random badges at a steady rate, whether or not earlier ones have come, and returns each
 * one's milliseconds. Every one must show a pass.
 */
export async function visitBadges(
  url: string,
  { size, hostOf }: Population,
  seconds: number,
): Promise<number[]> {
  const agent = new Agent({ keepAlive: true });
  const times: number[] = [];
  const pending = new Set<Promise<unknown>>();

  async function visit(): Promise<void> {
    const sentAt = performance.now();
    const request = get(`${url}/badge/${hostOf(Math.floor(Math.random() * size))}.svg`, { agent });
    const badge = await text((await once(request, 'response'))[0]);
    times.push(performance.now() - sentAt);
    if (!badge.includes('We store passwords securely')) throw new Error('A badge showed no pass.');
  }

  const startedAt = performance.now();
  for (let sent = 0; sent < seconds * PER_SECOND; sent++) {
    const wait = startedAt + (sent * 1000) / PER_SECOND - performance.now();
    if (wait > 0) await sleep(wait);
    const visiting: Promise<unknown> = visit().then(() => pending.delete(visiting));
    pending.add(visiting);
  }
  await Promise.all(pending);
  agent.destroy();
  return times;
}
