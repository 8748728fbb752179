// What the name of a column or a table says about its content. A nested field's name has dots.

const PASSWORD_WORD =
  '(password|passwd|passphrase|passhash|pwd|pw|passwort|kennwort|motdepasse|mdp|contrasena|senha|wachtwoord|haslo|losenord|salasana|heslo|пароль)';

const CERTAIN = new RegExp(
  `^(user|account|login|encrypted|crypted|hashed|salted|stored)?(${PASSWORD_WORD}s?(hash|hashes|digest)?|passhash|hash|hashes|digest)$|^(user|hashed)pass$|^secretdata$`,
);
const LIKELY = new RegExp(`password|passwd|(^| )(${PASSWORD_WORD}|pass)( |$)`);

/** Words that some sites use for the password, and others for something else. */
const DOUBTFUL =
  /\b(psw\w*|pass?wo?r?d?|pwo?rd|clave|parola|sifre|lozinka|jelszo|mima|plain ?(text)?|clear ?text)\b|^(user )?(secret|credentials?)$/;

/** Words that make a column something about the password, such as `password_changed_at`. */
const ABOUT =
  /\b(at|on|date|time|timestamp|changed?|updated|expires?|expiry|expired|hint|question|count|attempts|type|format|version|has|is|must|required|enabled|allowed|policy|length|strength|passwordless|smtp)\b/;

/** Last words of a name that describe a value, or point to one. */
const DESCRIBES = /\b(encoding|position|identifiers?|(uu|aagu|gu|u|o)?ids?|subject|handle)( \d+)?$/;

/** Steps of a path that say only how their parent's value is kept, as in `password.hash.value`. */
const HOLDER =
  /^(\d+|value|hash|hashed|digest|bcrypt|argon2|scrypt|pbkdf2|md5|sha\d*|hashed salted value|secret( data)?|encrypted|encoded|raw|(plain|clear) ?(text)?|text|current|old|legacy)$/;

/** Other secrets, which are often hashed just as passwords are. */
const TOKEN = /token|reset|recover|forgot|remember|(key|code)s?\b|\b([th]?otp|nonce)\b/;

/** More columns whose values have the shape of a hash, and are no password. */
const LOOKALIKE =
  /\b(sessions?|activat\w+|confirm\w*|verif\w+|invit\w+|unlock|magic|link|pin|csrf|mfa|2fa|factor|answer|signature|checksum|fingerprint|etag|stamp|rands|(gr)?avatar|photo|picture|image|(client|api|app) secret|e ?mail (hash|md5|sha\d*))\b/;

/** The parts of a hash that a row may keep beside its digest. */
const PARTS = {
  salt: /salt$/,
  algorithm: /(^| )(algo|algorithm|scheme|kdf|hasher)$|(hash|hashing|password|passwd|pwd) (type|method)$/,
  hashFunction: /(^| )(hash function|prf)$/,
  iterations: /(^| )(iterations?|iter|rounds|iteration count|time cost)$/,
  memory: /(^| )memory( cost)?$/,
  parallelism: /(^| )(parallelism|parallelization)$/,
  cost: /^cost$/,
  blockSize: /(^| )block size$/,
  credentialData: /(^| )credential data$/,
};

export type Part = keyof typeof PARTS;

/** Columns that most users tables have, and that no user is called. */
const COMPANION = /^(user ?)?(id|uid|uuid|pk|e ?mail( address)?|name|login)$|^(created|updated) at$/;

const PEOPLE =
  /(user|account|member|customer|admin|login|credential|password|employee|usuario|utilisateur)s?$|(people|persons?|staff|benutzer|identity|identities)$/;

/** `PasswordHash` and `password_hash` both become `password hash`. */
export function words(name: string): string {
  return name
    .replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2')
    .toLowerCase()
    .normalize('NFD')
    .replace(/\p{M}/gu, '')
    .replace(/[\s_.\-"`]+/g, ' ')
    .trim();
}

export function leafOf(name: string): string {
  return name.slice(name.lastIndexOf('.') + 1);
}

export function parentOf(name: string): string {
  return name.slice(0, Math.max(name.lastIndexOf('.'), 0));
}

/** The field whose value this one holds: `local.password` for `local.password.hash`, and itself for most. */
export function ownerOf(name: string): string {
  let owner = name;
  while (owner.includes('.') && HOLDER.test(words(leafOf(owner)))) owner = parentOf(owner);
  return owner;
}

/** A name such as `password` or `encrypted_password`, which can hardly mean anything else. */
export function isPasswordName(name: string): boolean {
  return CERTAIN.test(words(name).replaceAll(' ', ''));
}

/** Also a name such as `old_password` or `services.password.bcrypt`, but not `password.encoding`. */
export function mayBePasswordName(name: string): boolean {
  if (isPasswordName(name)) return true;
  const own = leafOf(ownerOf(name));
  const spaced = words(own);
  // A parent still says whose secret it is, as in `reset.password` and `smtpServer.password`.
  if (TOKEN.test(words(name)) || /\bsmtp\b/.test(words(name)) || partNamed(name)) return false;
  return isPasswordName(own) || (LIKELY.test(spaced) && !ABOUT.test(spaced) && !DESCRIBES.test(spaced));
}

/** A field inside a password's, whose own name does not say that it is something else. */
export function isUnexplainedInPassword(name: string): boolean {
  const own = words(leafOf(ownerOf(name)));
  const isExplained =
    ABOUT.test(own) ||
    COMPANION.test(own) ||
    /\b(provider|status|state|method|mode|kind|source|label|reason|by|keylen)$/.test(own);
  return !isExplained && !isBystanderName(name) && parentOf(name).split('.').some(mayBePasswordName);
}

/** A password column's name in a users table, and a checksum's in any other. */
export function isBareHashName(name: string): boolean {
  return /^(hash|hashes|digest)$/.test(words(leafOf(ownerOf(name))));
}

/** A name such as `clave` or `pswd`: too little to choose a column by, and too much to overlook it. */
export function isDoubtfulName(name: string): boolean {
  const leaf = words(leafOf(name));
  return (
    /^(pass ?code|pin)$/.test(leaf) || (DOUBTFUL.test(leaf) && !ABOUT.test(leaf) && !isBystanderName(name))
  );
}

/** A name such as `reset_token`, `api_key` or `salt`. Whatever is under it looks like, it is no password. */
export function isBystanderName(name: string): boolean {
  const spaced = words(name);
  return [TOKEN, LOOKALIKE, DESCRIBES].some((kind) => kind.test(spaced)) || partNamed(name) !== undefined;
}

/** Auth0 has `salt.value` where others have `salt`. */
export function withoutValue(name: string): string {
  return name.replace(/\.value$/, '');
}

export function partNamed(name: string): Part | undefined {
  const leaf = words(leafOf(withoutValue(name)));
  return TOKEN.test(leaf) ? undefined : (Object.keys(PARTS) as Part[]).find((part) => PARTS[part].test(leaf));
}

/** Two fields of one password, as Meteor's `services.password.bcrypt` and `services.password.argon2` are. */
export function areAlternatives(one: string, other: string): boolean {
  const holdsPassword = (name: string): boolean =>
    /^(bcrypt|argon2|scrypt|pbkdf2|md5|sha\d*|hash|value|hashedSaltedValue|secretData)$/.test(leafOf(name));
  const parent = parentOf(one);
  return parent === parentOf(other) && isPasswordName(leafOf(parent)) && [one, other].every(holdsPassword);
}

export function isCompanionName(name: string): boolean {
  return COMPANION.test(words(name));
}

/** A name such as `legacy_md5`, which tells old password digests from tokens of the same shape. */
export function isLeftoverName(name: string): boolean {
  return /\b(old|legacy|previous)\b/.test(words(name));
}

/** A name such as `md5`, `old_hash` or `legacy`, under which even a value in no known format may be a password. */
export function isHashName(name: string): boolean {
  return /\b(hash|hashed|digest|\w*crypt|md5|sha\d*|argon2|pbkdf2)$|^(old|legacy)$/.test(words(name));
}

/** A table such as `wp_users` or `auth.user`. */
export function isPeopleName(table: string): boolean {
  return PEOPLE.test(words(leafOf(table)));
}

/** A key such as `users` or `admins`, whose value holds several people. */
export function isGroupName(key: string): boolean {
  return isPeopleName(key) && key.endsWith('s') && !/^(credential|password)/.test(key);
}

export function isSameName(one: string, other: string): boolean {
  return one.trim().toLowerCase() === other.trim().toLowerCase();
}

/** The first few labels, as a list in a sentence. */
export function listOf(labels: string[]): string {
  const more = labels.length > 6 ? [`${labels.length - 6} more`] : [];
  return new Intl.ListFormat('en').format([...labels.slice(0, 6), ...more]);
}

/** A column's name, or its number from 1. */
export type Label = string | number;

export function columnCalled(label: Label): string {
  return `column ${typeof label === 'string' ? quoted(label) : label}`;
}

export function quoted(name: string): string {
  return `"${name.slice(0, 100)}"`;
}
