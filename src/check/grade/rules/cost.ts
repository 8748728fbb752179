import type { Reading } from '../../../hashes/stored-hash.js';
import { algorithmName } from '../../algorithm-name.js';
import { type RatedFinding, scaledFinding } from '../../finding.js';
import { costPhrase, floorFor, strengthOf } from '../cost.js';

export function lowCost({ kdf, scheme }: Reading): RatedFinding | undefined {
  const { work, atFloor } = strengthOf(kdf);
  if (atFloor) return undefined;
  const floor = floorFor(kdf);
  const needed = floor.algorithm === 'bcrypt' ? floor.cost : costPhrase(floor);
  const where = scheme.setting ? ` Change ${scheme.setting}.` : '';
  return scaledFinding(
    'low-cost',
    work,
    `${algorithmName(kdf.algorithm)} ${kdf.algorithm === 'bcrypt' ? '' : 'with '}${costPhrase(kdf)}; the floor is ${needed}.`,
    `Raise it to ${costPhrase(floor)} or more, and rehash each password at its next sign-in.${where}`,
  );
}
