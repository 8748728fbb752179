const PASSWORD_WORD =
  '(password|passwd|passphrase|passhash|pwd|pw|passwort|kennwort|motdepasse|mdp|contrasena|senha|wachtwoord|haslo|losenord|salasana|heslo|пароль)';

const CERTAIN = new RegExp(
  `^(user|account|login|encrypted|crypted|hashed|salted|stored)?(${PASSWORD_WORD}s?(hash|hashes|digest)?|passhash|hash|hashes|digest)$|^(user|hashed)pass$`,
);
const LIKELY = new RegExp(`password|passwd|(^| )(${PASSWORD_WORD}|pass)( |$)`);

/** Words that make a column something about the password, such as `password_changed_at`. */
const ABOUT =
  /\b(at|on|date|time|timestamp|reset|token|salt|changed?|updated|expires?|expiry|expired|hint|question|count|attempts|algo|algorithm|type|scheme|format|version|has|is|must|required|enabled|strength|passwordless)\b/;

/** Columns that most users tables have, and that no user is called. */
const COMPANION = /^(user ?)?(id|uid|uuid|pk|e ?mail( address)?|name|login)$|^(created|updated) at$/;

/** `PasswordHash` and `password_hash` both become `password hash`. */
function words(name: string): string {
  return name
    .replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2')
    .toLowerCase()
    .normalize('NFD')
    .replace(/\p{M}/gu, '')
    .replace(/[\s_.\-"`]+/g, ' ')
    .trim();
}

/** A name such as `password` or `encrypted_password`, which can hardly mean anything else. */
export function isPasswordName(name: string): boolean {
  return CERTAIN.test(words(name).replaceAll(' ', ''));
}

/** Also a name such as `old_password` or `services.password.bcrypt`. */
export function mayBePasswordName(name: string): boolean {
  const spaced = words(name);
  return isPasswordName(name) || (LIKELY.test(spaced) && !ABOUT.test(spaced));
}

export function isCompanionName(name: string): boolean {
  return COMPANION.test(words(name));
}

/** A name such as `legacy_md5`, which tells old password digests from tokens of the same shape. */
export function isLeftoverName(name: string): boolean {
  return /\b(old|legacy|previous)\b/.test(words(name));
}

export function isSameName(one: string, other: string): boolean {
  return one.trim().toLowerCase() === other.trim().toLowerCase();
}
