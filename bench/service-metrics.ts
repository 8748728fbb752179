import type { Server } from './processes.js';

/** How many checks a service has recorded with an outcome. */
export async function checksRecorded(service: Server, outcome = 'passed'): Promise<number> {
  const metrics = await (await fetch(`${service.url}/metrics`)).text();
  return Number(new RegExp(`checks_total\\{outcome="${outcome}"\\} (\\d+)`).exec(metrics)?.[1]);
}
