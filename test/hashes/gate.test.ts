import { getEventListeners } from 'node:events';
import { setImmediate as settle } from 'node:timers/promises';
import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { HashGate } from '../../src/hashes/gate.js';

const MIB = 1024 * 1024;

/** A gate whose hashes end when the test says so. */
function manualGate(options) {
  const started = [];
  const ends = new Map();
  const derive = ({ input }) =>
    new Promise((resolve, reject) => {
      started.push(String(input));
      ends.set(String(input), { resolve, reject });
    });
  async function finish(name, error) {
    if (error) ends.get(name).reject(error);
    else ends.get(name).resolve(Buffer.from(name));
    await settle();
  }
  return { gate: new HashGate({ ...options, derive }), started, finish };
}

function job(name, mebibytes = 1) {
  const kdf = { algorithm: 'argon2id', m: mebibytes * 1024, t: 1, p: 1, version: 19 };
  return { kdf, input: Buffer.from(name), salt: Buffer.alloc(16), outputBytes: 32 };
}

beforeEach(() => vi.stubEnv('UV_THREADPOOL_SIZE', '8'));
afterEach(() => {
  vi.unstubAllEnvs();
  vi.useRealTimers();
});

it('fills every slot, and refills one as soon as it is free', async () => {
  const { gate, started, finish } = manualGate({ slots: 2 });
  for (const name of 'abcd') gate.hasherFor('owner').derive(job(name));
  expect([started, gate.running, gate.waiting]).toEqual([['a', 'b'], 2, 2]);
  await finish('b');
  expect([started, gate.running, gate.waiting]).toEqual([['a', 'b', 'c'], 2, 1]);
});

it('serves owners in turn, however many hashes one of them has queued', async () => {
  const { gate, started, finish } = manualGate({ slots: 1 });
  for (const name of ['a1', 'a2', 'a3', 'a4', 'b1', 'b2', 'c1']) gate.hasherFor(name[0]).derive(job(name));
  while (gate.running > 0) await finish(started.at(-1));
  expect(started).toEqual(['a1', 'a2', 'b1', 'c1', 'a3', 'b2', 'a4']);
});

it('keeps within its memory, and lets no small hash overtake a large one', async () => {
  const { gate, started, finish } = manualGate({ slots: 4, memoryBytes: 100 * MIB });
  gate.hasherFor('a').derive(job('small', 20));
  gate.hasherFor('b').derive(job('large', 90));
  gate.hasherFor('a').derive(job('later', 10));
  expect(started).toEqual(['small']);
  await finish('small');
  expect(started).toEqual(['small', 'large', 'later']);
});

it('runs a hash that is larger than all its memory alone', async () => {
  const { gate, started, finish } = manualGate({ slots: 2, memoryBytes: 10 * MIB });
  gate.hasherFor('a').derive(job('huge', 50));
  gate.hasherFor('b').derive(job('small'));
  expect(started).toEqual(['huge']);
  await finish('huge');
  expect(started).toEqual(['huge', 'small']);
});

it('drops queued hashes on abort, lets a running one end, and frees the queue behind them', async () => {
  const { gate, started, finish } = manualGate({ slots: 2, memoryBytes: 100 * MIB });
  const controller = new AbortController();
  const hasher = gate.hasherFor('a', controller.signal);
  const running = hasher.derive(job('running', 50));
  const queued = Promise.allSettled(Array.from({ length: 20 }, () => hasher.derive(job('queued', 90))));
  gate.hasherFor('b').derive(job('other'));
  expect(getEventListeners(controller.signal, 'abort')).toHaveLength(1);

  const reason = new Error('stopping');
  controller.abort(reason);
  expect(await queued).toEqual(Array(20).fill({ status: 'rejected', reason }));
  expect([started, gate.waiting]).toEqual([['running', 'other'], 0]);
  expect(getEventListeners(controller.signal, 'abort')).toEqual([]);
  await expect(hasher.derive(job('late'))).rejects.toBe(reason);
  await finish('running');
  expect(String(await running)).toBe('running');
});

it('frees the slot of a hash that fails', async () => {
  const { gate, started, finish } = manualGate({ slots: 1 });
  const failing = gate.hasherFor('a').derive(job('failing')).catch(String);
  gate.hasherFor('a').derive(job('next'));
  await finish('failing', new Error('out of memory'));
  expect([await failing, started]).toEqual(['Error: out of memory', ['failing', 'next']]);
});

it('charges a hasher for running and not for waiting', async () => {
  vi.useFakeTimers({ toFake: ['performance'] });
  const { gate, finish } = manualGate({ slots: 1 });
  const [first, second] = [gate.hasherFor('a'), gate.hasherFor('b')];
  first.derive(job('first'));
  second.derive(job('second'));
  vi.advanceTimersByTime(700);
  await finish('first');
  vi.advanceTimersByTime(40);
  await finish('second');
  expect([first.spentMs, second.spentMs]).toEqual([700, 40]);
});

it.each([
  [undefined, 2],
  ['1', 1],
  ['12', 10],
])('leaves threads free in a pool of %s', (size, slots) => {
  vi.stubEnv('UV_THREADPOOL_SIZE', size);
  expect(new HashGate({ slots: 64 }).slots).toBe(slots);
});

it('has room by default for the largest hash within the limits', () => {
  expect(new HashGate({ slots: 1 }).memoryBytes).toBeGreaterThan(1024 * MIB);
});
