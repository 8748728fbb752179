import { hashFunctionNamed, isDefined, type Kdf } from '../../hashes/kdf.js';
import { algorithmName } from '../algorithm-name.js';
import { POLICY } from '../policy.js';
import type { Report } from '../report.js';

export interface Strength {
  /** The cost as a share of the floor. It can pass 1 while one parameter still falls short. */
  work: number;
  atFloor: boolean;
}

export interface CostAgainstFloor extends Strength {
  /** Short phrases, such as "cost 12" and "cost 10". */
  seen: string;
  floor: string;
}

interface Row {
  memory: number;
  passes: number;
}

type MemoryHard = Exclude<Kdf, { algorithm: 'bcrypt' | 'pbkdf2' }>;

const { floor } = POLICY;
const ARGON2I_ROWS = floor.argon2.filter((row) => row.passes >= floor.argon2iPasses);

function tableOf(kdf: MemoryHard): Row & { rows: readonly Row[] } {
  if (kdf.algorithm === 'scrypt') return { memory: kdf.N * kdf.r, passes: kdf.p, rows: floor.scrypt };
  return { memory: kdf.m, passes: kdf.t, rows: kdf.algorithm === 'argon2i' ? ARGON2I_ROWS : floor.argon2 };
}

export function strengthOf(kdf: Kdf): Strength {
  if (kdf.algorithm === 'bcrypt' || kdf.algorithm === 'pbkdf2') {
    const work =
      kdf.algorithm === 'bcrypt'
        ? 2 ** (kdf.cost - floor.bcrypt.cost)
        : kdf.iterations / floor.pbkdf2[kdf.hashFunction];
    return { work, atFloor: work >= 1 };
  }
  const { memory, passes, rows } = tableOf(kdf);
  // Capped by the share of memory, so that many passes over a tiny memory earn nothing.
  const shares = rows.map((row) =>
    Math.min((memory * passes) / (row.memory * row.passes), memory / row.memory),
  );
  return {
    work: Math.max(...shares),
    atFloor: rows.some((row) => memory >= row.memory && passes >= row.passes),
  };
}

/** The floor that is nearest to `kdf`: for a table, the row that keeps its number of passes if one can. */
export function floorFor(kdf: Kdf): Kdf {
  if (kdf.algorithm === 'bcrypt') return { ...kdf, cost: floor.bcrypt.cost };
  if (kdf.algorithm === 'pbkdf2') return { ...kdf, iterations: floor.pbkdf2[kdf.hashFunction] };
  const { passes, rows } = tableOf(kdf);
  const row = rows.reduce((nearest, next) => (next.passes <= passes ? next : nearest));
  return kdf.algorithm === 'scrypt'
    ? { ...kdf, N: row.memory / 8, r: 8, p: row.passes }
    : { ...kdf, m: row.memory, t: row.passes };
}

/** An audit may ask for this a million times, and `Intl` takes far longer. */
function grouped(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** The cost in the terms that an owner would type into the library. */
export function costPhrase(kdf: Kdf): string {
  switch (kdf.algorithm) {
    case 'bcrypt':
      return `cost ${kdf.cost}`;
    case 'pbkdf2':
      return `${grouped(kdf.iterations)} iteration${kdf.iterations === 1 ? '' : 's'} of ${algorithmName(kdf.hashFunction)}`;
    case 'scrypt':
      return `N=${kdf.N}, r=${kdf.r}, p=${kdf.p}`;
    default:
      return `m=${kdf.m} KiB, t=${kdf.t}`;
  }
}

function kdfOf({ algorithm, parameters }: Pick<Report, 'algorithm' | 'parameters'>): Kdf | undefined {
  const value = (name: string): number => Number(parameters[name]);
  switch (algorithm) {
    case 'bcrypt':
      return { algorithm, cost: value('cost') };
    case 'pbkdf2': {
      const hashFunction = hashFunctionNamed(String(parameters.hashFunction));
      return hashFunction && { algorithm, hashFunction, iterations: value('iterations') };
    }
    case 'scrypt':
      return { algorithm, N: value('N'), r: value('r'), p: value('p') };
    case 'argon2id':
    case 'argon2i':
    case 'argon2d':
      return { algorithm, m: value('m'), t: value('t'), p: value('p'), version: value('version') };
    default:
      return undefined;
  }
}

/** Null when the report names no slow algorithm with its cost. */
export function costAgainstFloor(report: Pick<Report, 'algorithm' | 'parameters'>): CostAgainstFloor | null {
  const kdf = kdfOf(report);
  if (!kdf || !isDefined(kdf)) return null;
  return { ...strengthOf(kdf), seen: costPhrase(kdf), floor: costPhrase(floorFor(kdf)) };
}
