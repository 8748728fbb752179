// An address that a site gives us may hold the password or its hash. These make one fit to be stored.
const MAX_LENGTH = 120;
const TELLING_RUN = 6;

function lettersAndDigits(text: string): string {
  return text.toLowerCase().replace(/[^a-z0-9]/g, '');
}

function holdsPartOf(secrets: string[], part: string): boolean {
  const text = lettersAndDigits(part.replace(/%[0-9a-f]{2}/gi, ''));
  return secrets
    .map(lettersAndDigits)
    .some((secret) =>
      [...text.slice(TELLING_RUN - 1)].some((_, at) => secret.includes(text.slice(at, at + TELLING_RUN))),
    );
}

/** Words that people put in paths are short, or have one letter case and no digits. */
function readsAsWords(part: string): boolean {
  const words = part.split(/[._~-]/);
  return words.every((word) =>
    /^(?:[A-Za-z0-9]{0,4}|[a-z]{1,24}\d{0,4}|(?:[A-Z][a-z]{2,12}){1,3})$/.test(word),
  );
}

/**
 * Whether each word of a host could be said aloud, or is the endpoint's own. It is judged as the site
 * spelled it, because a parsed URL has lost the capitals that give a digest away.
 */
function readsAsAName(location: string, from: URL): boolean {
  const spelled = /\/\/(?:[^/?#]*@)?([^/?#:]*)/.exec(location)?.[1] ?? '[';
  const own = new Set(from.hostname.split(/[.-]/));
  const isWord = (word: string): boolean => /^[a-z]{0,16}\d{0,3}$/.test(word) && !/[^aeiouy\d]{5}/.test(word);
  return spelled.length <= 60 && spelled.split(/[.-]/).every((word) => own.has(word) || isWord(word));
}

function pathUpTo(url: URL, isHidden: (segment: string) => boolean): string {
  const segments = url.pathname.slice(0, MAX_LENGTH).split('/');
  const hidden = segments.findIndex(isHidden);
  return (hidden === -1 ? segments : [...segments.slice(0, hidden), '…']).join('/');
}

/** A path with no query and no `;session=…`, up to the first part that repeats a piece of a secret. */
export function pathWithout(secrets: string[], url: URL): string {
  return pathUpTo(url, (segment) => holdsPartOf(secrets, segment)).replace(/;[^/]*/g, '');
}

/**
 * Where a redirect pointed. The hash that it may hold is one that we never saw, so the query is left out,
 * and so is everything from the first part that is not plain words.
 */
export function redirectTarget(
  location: string | undefined,
  from: URL,
  passwords: string[],
): string | undefined {
  if (!location || !URL.canParse(location, from.href)) return undefined;
  const url = new URL(location, from);
  if (url.protocol !== 'http:' && url.protocol !== 'https:') return undefined;
  const elsewhere = url.hostname !== from.hostname;
  if (elsewhere && (!readsAsAName(location, from) || holdsPartOf(passwords, url.hostname)))
    return 'another host';

  const own = new Set(from.pathname.split('/'));
  const path = pathUpTo(
    url,
    (part) => !own.has(part) && (!readsAsWords(part) || holdsPartOf(passwords, part)),
  );
  return `${url.origin.slice(0, MAX_LENGTH)}${path}${url.search && !path.endsWith('…') ? '?…' : ''}`;
}
