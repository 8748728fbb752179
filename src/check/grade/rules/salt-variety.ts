// A salt is worth only the part of it that changes from one hash to the next.
import { type RatedFinding, scaledFinding } from '../../finding.js';
import { POLICY } from '../../policy.js';
import { FRESH_SALT } from './salt-length.js';

/** How often chance may make a sound site's salts look too short: a tenth of the promised one in a million. */
const FALSE_ALARMS = 1e-7;
/** So many salts in rising order, behind a fixed beginning, are a counter or a clock. */
const TELLING_RISE = 5;

/** `symbols` is the fewest that a random position of this kind is drawn from: digits, or letters of one case. */
const HEX = { bytes: 0.5, symbols: 10 };
const OTHER = { bytes: 1, symbols: 26 };

function isHexDigit(byte: number | undefined): boolean {
  return byte === undefined || /[0-9a-f]/i.test(String.fromCharCode(byte));
}

/** The most positions that chance could hold constant over this many salts, each just long enough to be sound. */
function constantByChance(kind: typeof HEX, salts: number): number {
  const positions = POLICY.saltBytes / kind.bytes;
  const chanceOfOne = kind.symbols ** (1 - salts);
  let count = 0;
  // An upper bound on the chance of `count + 1` of them: the ways to choose them, times the chance of each way.
  for (let chance = positions * chanceOfOne; chance > FALSE_ALARMS; ) {
    count += 1;
    chance *= ((positions - count) / (count + 1)) * chanceOfOne;
  }
  return count;
}

/** `all` are the salts of one check, in the order of their answers. */
export function unvariedSalts(all: Buffer[]): RatedFinding | undefined {
  const salts = all.filter((salt, index) => all.findIndex((other) => other.equals(salt)) === index);
  if (salts.length < 2) return undefined;
  const length = Math.max(...salts.map((salt) => salt.length));
  const columns = Array.from({ length }, (_, position) => salts.map((salt) => salt[position]));
  const varying = columns.filter((column) => new Set(column).size > 1);
  const kind = varying.flat().every(isHexDigit) ? HEX : OTHER;

  const doubted = Math.min(length - varying.length, constantByChance(kind, salts.length));
  const bytesAtBest = (varying.length + doubted) * kind.bytes;
  if (bytesAtBest >= POLICY.saltBytes) return undefined;

  const rising = salts.every((salt, index) => index === 0 || salt.compare(salts[index - 1] as Buffer) > 0);
  if (rising && salts.length >= TELLING_RISE && varying[0] !== columns[0]) {
    return scaledFinding(
      'short-salt',
      0,
      'The salts count upwards, as a clock or a counter does, so they can be foreseen.',
      FRESH_SALT,
    );
  }
  const seen =
    kind === HEX
      ? `${varying.length} hex digits, worth ${varying.length / 2} bytes,`
      : `${varying.length} of its bytes`;
  return scaledFinding(
    'short-salt',
    bytesAtBest,
    `From one salt to the next, only ${seen} change; at least ${POLICY.saltBytes} bytes must.`,
    FRESH_SALT,
  );
}
