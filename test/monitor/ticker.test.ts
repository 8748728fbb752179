import cron from 'node-cron';
import { pino } from 'pino';
import { expect, it, onTestFinished, vi } from 'vitest';
import { DAY, HOUR, SECOND } from '../../src/duration.ts';
import { Ticker } from '../../src/monitor/ticker.ts';

/** Fake timers are as real ones in this: setting the clock does not move them. */
function ticking(start) {
  vi.useFakeTimers({ now: Date.parse(start) });
  const seen = { seconds: 0, minutes: 0, missed: 0 };
  const ticker = new Ticker(
    { onSecond: () => seen.seconds++, onMinute: () => seen.minutes++ },
    pino({ level: 'silent' }),
  );
  ticker.start();
  for (const task of cron.getTasks().values()) task.on('execution:missed', () => seen.missed++);
  onTestFinished(() => ticker.stop().finally(vi.useRealTimers));
  return async (ms) => {
    Object.assign(seen, { seconds: 0, minutes: 0, missed: 0 });
    await vi.advanceTimersByTimeAsync(ms);
    return seen;
  };
}

it.each(['2026-12-31T23:59:50.300Z', '2028-02-29T12:00:50.300Z'])(
  'ticks from %s into the next minute, on one task',
  async (start) => {
    expect(await ticking(start)(20 * SECOND)).toEqual({ seconds: 20, minutes: 1, missed: 0 });
    expect(cron.getTasks().size).toBe(1);
  },
);

it.each([-HOUR, -20 * SECOND, 8 * HOUR, 400 * DAY])(
  'goes on ticking after a step of %i ms, and replays little',
  async (step) => {
    const during = ticking('2026-06-01T10:00:30.300Z');
    // node-cron's timer is now the next to fire, ahead of the guard's.
    await during(600);
    vi.setSystemTime(Date.now() + step);
    const { seconds, minutes, missed } = await during(5 * SECOND);
    expect(seconds).toBeGreaterThanOrEqual(5);
    expect(seconds).toBeLessThanOrEqual(7);
    expect(minutes).toBe(1);
    expect(missed).toBeLessThan(120);
  },
);
