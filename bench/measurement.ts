export interface Measurement {
  measure: string;
  value: number;
  unit: string;
  /** Absent for a figure that is only reported. */
  target?: { text: string; met: boolean };
}

/**
 * For `node --import`: the process ends by writing its peak memory, in KiB, to stderr. `maxRSS` would not do,
 * since it starts from the size of the parent.
 */
export const REPORT_PEAK_MEMORY =
  'data:text/javascript,import { readFileSync } from "node:fs"; process.on("exit", () => ' +
  'process.stderr.write(/VmHWM:[^0-9]+([0-9]+)/.exec(readFileSync("/proc/self/status", "utf8"))[1]))';

export function reported(measure: string, value: number, unit: string): Measurement {
  return { measure, value, unit };
}

export function atMost(measure: string, value: number, unit: string, limit: number): Measurement {
  return { measure, value, unit, target: { text: `at most ${limit}`, met: value <= limit } };
}

export function atLeast(measure: string, value: number, unit: string, limit: number): Measurement {
  return { measure, value, unit, target: { text: `at least ${limit}`, met: value >= limit } };
}

export function quantile(values: number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.floor((values.length - 1) * share)] ?? Number.NaN;
}

export function median(values: number[]): number {
  return quantile(values, 0.5);
}

export async function millisecondsOf(work: () => Promise<unknown>): Promise<number> {
  const startedAt = performance.now();
  await work();
  return performance.now() - startedAt;
}

/** The median of each measure. They take turns, so that a busy spell favours none. */
export async function inTurns(rounds: number, measures: (() => Promise<number>)[]): Promise<number[]> {
  const samples = measures.map((): number[] => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, measure] of measures.entries()) samples[index].push(await measure());
  }
  return samples.map(median);
}
