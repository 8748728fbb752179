const MAX_LENGTH = 120;
const TELLING_RUN = 6;

function sharesARun(part: string, password: string): boolean {
  const text = part.toLowerCase();
  const secret = password.toLowerCase().replace(/[^a-z0-9]/g, '');
  return [...secret.slice(TELLING_RUN - 1)].some((_, at) =>
    text.includes(secret.slice(at, at + TELLING_RUN)),
  );
}

/** Words that people put in addresses are short, or have one letter case and no digits. */
function readsAsWords(part: string): boolean {
  const words = part.split(/[._~-]/);
  return words.every((word) =>
    /^(?:[A-Za-z0-9]{0,4}|[a-z]{1,24}\d{0,4}|(?:[A-Z][a-z]{2,12}){1,3})$/.test(word),
  );
}

/**
 * Where a redirect pointed, fit to be stored. A site may have put the password or its hash anywhere in
 * the address, so the query is left out, and so is everything from the first part that is not plain words.
 */
export function redirectTarget(
  location: string | undefined,
  from: URL,
  passwords: string[],
): string | undefined {
  if (!location || !URL.canParse(location, from.href)) return undefined;
  const url = new URL(location, from);
  if (url.protocol !== 'http:' && url.protocol !== 'https:') return undefined;
  const holdsNoPassword = (part: string): boolean =>
    !passwords.some((password) => sharesARun(part, password));

  // Generated host names are common, so a host is hidden only if a label is long enough to be a digest.
  const holdsNoDigest = !/(?=[a-z]*\d)[a-z0-9]{20}/.test(url.hostname.slice(0, 255));
  if (url.hostname !== from.hostname && !(holdsNoDigest && holdsNoPassword(url.hostname))) return undefined;

  const segments = url.pathname.slice(0, MAX_LENGTH).split('/');
  const own = new Set(from.pathname.split('/'));
  const hidden = segments.findIndex(
    (part) => !own.has(part) && !(readsAsWords(part) && holdsNoPassword(part)),
  );
  const path = hidden === -1 ? segments : [...segments.slice(0, hidden), '…'];
  return `${url.origin.slice(0, MAX_LENGTH)}${path.join('/')}${url.search && hidden === -1 ? '?…' : ''}`;
}
