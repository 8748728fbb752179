// On a machine with memory to spare, V8 lets garbage grow to several times what is alive. These two settings
// are V8's own. Without them a web process with a million passes takes about 290 MB.
import { setFlagsFromString } from 'node:v8';

/** From here on, memory matters more than the few per cent of speed that a small heap costs. */
const MANY_PASSES = 250_000;

export function keepHeapSmall(countPasses: () => number): void {
  setFlagsFromString('--heap-growing-percent=50');
  const watch = setInterval(() => {
    if (countPasses() < MANY_PASSES) return;
    setFlagsFromString('--optimize-for-size');
    clearInterval(watch);
  }, 500).unref();
}
