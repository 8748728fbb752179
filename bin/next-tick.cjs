// Each process.nextTick makes a record whose hidden class V8 holds only weakly. Once a full collection in
// a quiet moment has dropped that class, every later call takes a slow path, and a reply makes several.
// Keeping one record alive prevents that. `npm run bench -- badges` shows what it is worth.
const { executionAsyncResource } = require('node:async_hooks');

const kept = [];

function keepNextTickFast() {
  process.nextTick(() => kept.push(executionAsyncResource()));
}

module.exports = { keepNextTickFast };
