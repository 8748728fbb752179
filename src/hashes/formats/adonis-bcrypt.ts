import { BASE64, base64, unpaddedLength } from '../encoding.js';
import { decimal } from '../phc.js';
import { type Format, malformed, readFields, type Scheme, slowHash } from '../stored-hash.js';

const scheme: Scheme = { name: 'AdonisJS bcrypt', setting: 'rounds of the bcrypt driver in config/hash.ts' };

/** `$bcrypt$v=98$r=10$<salt>$<digest>`: bcrypt as a PHC string. The version is the code of `a` or `b`. */
export const adonisBcrypt: Format = (text) => {
  const head = /^\$bcrypt\$(?:v=9[78]\$)?/.exec(text);
  if (!head) return undefined;
  const layout = { scheme, algorithm: 'bcrypt', shapes: [/^(?:[rv](?:=\d*)?)?$/, BASE64, BASE64] } as const;
  return readFields(text.slice(head[0].length), layout, ([rounds, salt, digest]) =>
    rounds.startsWith('r=') && /^[^=]{22}$/.test(salt)
      ? slowHash(
          scheme,
          { algorithm: 'bcrypt', cost: decimal(rounds.slice('r='.length)) },
          {
            salt: base64(salt),
            digest: base64(digest.replaceAll('=', '')),
            digestLength: unpaddedLength(23),
          },
        )
      : malformed(scheme),
  );
};
