import { type Format, unrecomputable } from '../stored-hash.js';

const PREFIXES: [algorithm: string, name: string, prefix: RegExp][] = [
  ['yescrypt', 'yescrypt', /^\$y\$/],
  ['gost-yescrypt', 'gost-yescrypt', /^\$gy\$/],
  ['bcrypt-2x', 'bcrypt from a library with a known flaw ($2$ or $2x$)', /^\$2x?\$\d\d\$/],
  ['firebase-scrypt', "Firebase's keyed scrypt", /^\$f(?:ire|b)scrypt\$/],
  ['balloon', 'Balloon hashing', /^\$balloon(?:-m)?\$/],
  ['scram', 'a SCRAM verifier', /^(?:SCRAM-SHA-(?:1|256)|\$scram)\$/],
  ['shiro1', "Apache Shiro's iterated digest", /^\$shiro1\$/],
];

/** Schemes that we can name but have no trusted library for. They are neither passed nor failed. */
export const knownByName: Format = (text) => {
  const found = PREFIXES.find(([, , prefix]) => prefix.test(text));
  return found && unrecomputable({ name: found[1] }, found[0]);
};
