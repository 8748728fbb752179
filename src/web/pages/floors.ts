import { algorithmName } from '../../check/algorithm-name.js';
import { POLICY } from '../../check/policy.js';

/** The policy's floors as rows for the docs page, which therefore cannot disagree with it. */
export function floorRows(): { algorithm: string; choices: string[] }[] {
  const { argon2, argon2iPasses, scrypt, bcrypt, pbkdf2 } = POLICY.floor;
  return [
    {
      algorithm: `Argon2 (Argon2i: t of ${argon2iPasses} or more)`,
      choices: argon2.map(({ memory, passes }) => `m=${memory} t=${passes}`),
    },
    {
      algorithm: 'scrypt, at r=8',
      choices: scrypt.map(({ memory, passes }) => `N=${memory / 8} p=${passes}`),
    },
    { algorithm: 'bcrypt', choices: [`cost ${bcrypt.cost}`] },
    {
      algorithm: 'PBKDF2, in iterations',
      choices: Object.entries(pbkdf2).map(
        ([name, least]) => `${algorithmName(name)}: ${least.toLocaleString('en-US')}`,
      ),
    },
  ];
}
