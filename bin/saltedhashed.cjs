#!/usr/bin/env node
// libuv sizes its thread pool on first use, and loading an ES module is a use: hence CommonJS.
// Hashing may take one thread a core; the other four keep file reads and DNS moving.
process.env.UV_THREADPOOL_SIZE ??= String(require('node:os').availableParallelism() + 4);

import('../dist/cli/main.js').then(({ main }) => main(process.argv.slice(2)));
