// Sets up libuv's thread pool, where all slow hashing runs. Both steps must come before its first use.
const { readdirSync, stat } = require('node:fs');
const { availableParallelism, getPriority, setPriority } = require('node:os');

/** On a contended core, a thread this much nicer gets a tenth of the time that another gets. */
const NICER_BY = 10;
const NICEST = 19;

/** Hashing may take one thread a core; the other four keep file reads and DNS moving. */
function sizePool() {
  process.env.UV_THREADPOOL_SIZE ??= String(availableParallelism() + 4);
}

/** Lets a request go ahead of hashing when every core is busy. */
function lowerPoolPriority() {
  const threads = () => readdirSync('/proc/self/task').map(Number);
  try {
    const before = new Set(threads());
    // The first job starts the whole pool, so the threads that appear are the pool's.
    stat(__filename, () => {});
    const priority = Math.min(NICEST, getPriority() + NICER_BY);
    for (const thread of threads()) if (!before.has(thread)) setPriority(thread, priority);
  } catch {
    // Only Linux lists threads there and gives each its own priority. The service works without it.
  }
}

module.exports = { sizePool, lowerPoolPriority };
