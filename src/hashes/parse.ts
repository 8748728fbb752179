import { isColumnWidth } from './column-width.js';
import { adonisBcrypt } from './formats/adonis-bcrypt.js';
import { argon2 } from './formats/argon2.js';
import { aspnetIdentity } from './formats/aspnet-identity.js';
import { atlassian } from './formats/atlassian.js';
import { bcrypt } from './formats/bcrypt.js';
import { betterAuth } from './formats/better-auth.js';
import { couchdb } from './formats/couchdb.js';
import { django } from './formats/django.js';
import { dovecot } from './formats/dovecot.js';
import { bareDigest, labelledDigest, labelledPlaintext } from './formats/fast.js';
import { keycloak } from './formats/keycloak.js';
import { lambdaworks } from './formats/lambdaworks.js';
import { legacy } from './formats/legacy.js';
import { liferay } from './formats/liferay.js';
import { magento } from './formats/magento.js';
import { mediawikiBcrypt } from './formats/mediawiki-bcrypt.js';
import { mediawikiLayered } from './formats/mediawiki-layered.js';
import { mosquitto } from './formats/mosquitto.js';
import { openmage } from './formats/openmage.js';
import { passlib } from './formats/passlib.js';
import { payload } from './formats/payload.js';
import { pbkdf2Colons } from './formats/pbkdf2-colons.js';
import { pbkdf2Phc } from './formats/pbkdf2-phc.js';
import { phpbb } from './formats/phpbb.js';
import { prefixed } from './formats/prefixed.js';
import { scryptCrypt } from './formats/scrypt-crypt.js';
import { scryptHex } from './formats/scrypt-hex.js';
import { scryptPhc } from './formats/scrypt-phc.js';
import { spring } from './formats/spring.js';
import { knownByName } from './formats/unrecomputable.js';
import { werkzeug } from './formats/werkzeug.js';
import { wordpress } from './formats/wordpress.js';
import { printedBytes } from './printed-bytes.js';
import { type Format, isUsualDigest, type SlowHash, type StoredHash } from './stored-hash.js';

/** The first to claim a string has it, so those that go by shape alone come last. */
const FORMATS: Format[] = [
  bcrypt,
  argon2,
  django,
  werkzeug,
  scryptPhc,
  pbkdf2Phc,
  passlib,
  lambdaworks,
  spring,
  wordpress,
  aspnetIdentity,
  keycloak,
  adonisBcrypt,
  mediawikiBcrypt,
  mediawikiLayered,
  phpbb,
  mosquitto,
  scryptCrypt,
  scryptHex,
  pbkdf2Colons,
  atlassian,
  couchdb,
  dovecot,
  payload,
  liferay,
  magento,
  betterAuth,
  prefixed((text) => bcrypt(text) ?? argon2(text) ?? scryptCrypt(text) ?? knownByName(text) ?? legacy(text)),
  knownByName,
  legacy,
  labelledPlaintext,
  labelledDigest,
  openmage,
  bareDigest,
];

export const UNKNOWN: Extract<StoredHash, { kind: 'opaque' }> = {
  kind: 'opaque',
  scheme: { name: 'unknown' },
  algorithm: null,
  why: 'is in no format that we know; it may be encrypted, or made with a secret key',
};

/** A digest of a length that nobody chooses, in a string that exactly fills a usual column, was cut by it. */
function wasCutByColumn({ openEnded, readings: [{ digest }] }: SlowHash, length: number): boolean {
  return openEnded && isColumnWidth(length) && !isUsualDigest(digest);
}

function firstClaim(text: string, salt: string | undefined): StoredHash {
  for (const format of FORMATS) {
    const hash = format(text, salt);
    if (hash) return hash;
  }
  return UNKNOWN;
}

/** Says what a stored string is, from its text and the salt column beside it, if there is one. */
export function parseStored(stored: string, salt?: string): StoredHash {
  const printed = printedBytes(stored);
  const hash = firstClaim(printed?.text ?? stored, salt);
  if (hash.kind !== 'slow' || !(printed?.whole === false || wasCutByColumn(hash, stored.length))) return hash;
  const [{ kdf }] = hash.readings;
  return { kind: 'cut', scheme: hash.scheme, algorithm: kdf.algorithm, kdf };
}
