import { finding, type RatedFinding } from '../../finding.js';

export function plainHttp(forgeable: boolean): RatedFinding | undefined {
  if (!forgeable) return undefined;
  return finding(
    'plain-http',
    'The endpoint is on the public internet without TLS, so anyone on the path could forge its answers.',
    'Serve the site over https, and use its https address.',
  );
}
