import { type Ceiling, POLICY } from './policy.js';
import type { Finding } from './report.js';

/** A finding with its effect on the grade, which only the policy may assign. */
export interface RatedFinding extends Finding {
  ceiling: Ceiling;
}

export function finding(code: keyof typeof POLICY.findings, message: string, fix: string): RatedFinding {
  return { code, message, fix, ceiling: POLICY.findings[code] };
}

export function scaledFinding(
  code: keyof typeof POLICY.scales,
  measure: number,
  message: string,
  fix: string,
): RatedFinding {
  const { from, ceilings } = POLICY.scales[code];
  return { code, message, fix, ceiling: measure >= from ? ceilings[0] : ceilings[1] };
}

type Kinds = typeof POLICY.kinds;

export function findingOfKind<Code extends keyof Kinds>(
  code: Code,
  kind: keyof Kinds[Code],
  message: string,
  fix: string,
): RatedFinding {
  return { code, message, fix, ceiling: POLICY.kinds[code][kind] as Ceiling };
}

export function withoutCeiling({ code, message, fix, way }: Finding): Finding {
  return { code, message, fix, ...(way && { way }) };
}
