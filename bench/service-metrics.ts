import type { Server } from './processes.js';

export async function metric(service: Server, name: string): Promise<number> {
  const lines = (await (await fetch(`${service.url}/metrics`)).text()).split('\n');
  return Number(lines.find((line) => line.startsWith(`saltedhashed_${name} `))?.split(' ')[1]);
}

/** How many checks a service has recorded with an outcome. */
export function checksRecorded(service: Server, outcome = 'passed'): Promise<number> {
  return metric(service, `checks_total{outcome="${outcome}"}`);
}
