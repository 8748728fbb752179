import assert from 'node:assert/strict';
import { inspectWith } from '../../src/check/inspect.js';
import { readStored } from '../../src/check/read-stored.js';
import { derive } from '../../src/hashes/derive.js';
import { brokenLimit, estimateMs } from '../../src/hashes/limits.js';

const STRANGER = Buffer.from('Not-the-pa55word!');

/** Cheap jobs go to the real libraries, to find values that they refuse. The rest only have to be in bounds. */
const hasher = {
  spentMs: 0,
  async derive(job) {
    assert.equal(brokenLimit(job), undefined);
    return estimateMs(job) < 0.5 ? derive(job) : Buffer.alloc(job.outputBytes, 0xa5);
  },
};

export function assertReadable(text) {
  const { grade, kind, parameters, findings, salt, digest } = readStored(text);
  assert.notEqual(grade, 'A+');
  assert.deepEqual(JSON.parse(JSON.stringify(parameters)), parameters);
  assert.doesNotMatch(JSON.stringify(findings), /NaN|undefined|\\u00/);
  if (grade === 'A' || grade === 'B') assert.ok(kind === 'slow' && salt.length >= 4 && digest.length >= 16);
  else assert.ok(findings.length > 0);
}

export async function assertStrangerFails(text) {
  const { outcome, matches } = await inspectWith(text, STRANGER, hasher);
  assert.notEqual(outcome, 'passed');
  // A digest of a byte or two matches by chance, and is an F.
  assert.ok(!matches || readStored(text).grade === 'F');
}
