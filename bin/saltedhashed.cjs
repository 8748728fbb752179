#!/usr/bin/env node
// libuv starts its thread pool on first use, and loading an ES module is a use: hence CommonJS.
const { keepNextTickFast } = require('./next-tick.cjs');
const { sizePool, lowerPoolPriority } = require('./thread-pool.cjs');

const args = process.argv.slice(2);
sizePool();
if (args[0] === 'serve') {
  lowerPoolPriority();
  keepNextTickFast();
}

import('../dist/cli/main.js').then(({ main }) => main(args));
