import type { RatedFinding } from '../../finding.js';

/** The order in which a site's code would make several changes. */
const STAGES = [
  'decode',
  'trim',
  'normalize',
  'strip',
  'escape',
  'entities',
  'case',
  'cut',
  'encode',
] as const;

/** A known way in which sites alter a password before they hash it. */
export interface Change {
  stage: (typeof STAGES)[number];
  /** Null for a change that loses nothing and is meant. */
  finding: RatedFinding | null;
  /** Several results where languages disagree, as they do on what a character is. */
  apply(password: Buffer): Buffer[];
}

/** Changes that are suspected together. */
export type Suspect = Change[];

/** A password as a site may have hashed it, with the changes that had an effect on it. */
export interface Variant {
  password: Buffer;
  changes: Change[];
}

export function textChange(
  stage: Change['stage'],
  finding: Change['finding'],
  ...edits: ((text: string) => string | Buffer)[]
): Change {
  return { stage, finding, apply: (password) => edits.map((edit) => Buffer.from(edit(password.toString()))) };
}

/** Spellings of a change often agree, and without merging them their number would multiply at each step. */
function applyTo(variants: Variant[], change: Change): Variant[] {
  const distinct = new Map<string, Variant>();
  for (const before of variants) {
    for (const password of change.apply(before.password)) {
      const key = password.toString('hex');
      if (distinct.has(key)) continue;
      distinct.set(
        key,
        password.equals(before.password) ? before : { password, changes: [...before.changes, change] },
      );
    }
  }
  return [...distinct.values()];
}

export function variantsOf(password: Buffer, changes: Change[]): Variant[] {
  const inOrder = [...new Set(changes)].sort((a, b) => STAGES.indexOf(a.stage) - STAGES.indexOf(b.stage));
  return inOrder.reduce(applyTo, [{ password, changes: [] }]);
}
