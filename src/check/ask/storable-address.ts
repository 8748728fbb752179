// An address that a site gives us may hold the password or its hash. These make one fit to be kept or shown.
const MAX_LENGTH = 120;
const TELLING_RUN = 6;

function lettersAndDigits(text: string): string {
  return text.toLowerCase().replace(/[^a-z0-9]/g, '');
}

function holdsPartOf(secrets: string[], part: string): boolean {
  const text = lettersAndDigits(part.replace(/%[0-9a-f]{2}/gi, ''));
  const runs = [...text.slice(TELLING_RUN - 1)].map((_, at) => text.slice(at, at + TELLING_RUN));
  return secrets.map(lettersAndDigits).some((secret) => runs.some((run) => secret.includes(run)));
}

/** The words that people put in names are short, or are letters that are not in a random mix of cases. */
export function isPlainWords(secrets: string[], part: string): boolean {
  const word = /^(?:[A-Za-z0-9]{0,4}|[a-z]{1,24}\d{0,4}|[a-z]{0,12}(?:[A-Z][a-z]{2,12}){1,3})$/;
  return part.split(/[._~[\]-]/).every((one) => word.test(one)) && !holdsPartOf(secrets, part);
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

/** For a path that may hold a secret that we never saw: up to the first part that is not plain words. */
export function plainPath(secrets: string[], url: URL): string {
  const path = pathUpTo(url, (segment) => !isPlainWords(secrets, segment));
  return url.search && !path.endsWith('…') ? `${path}?…` : path;
}

/** Where a redirect pointed. A host is judged as the site spelled it, since capitals give a digest away. */
export function redirectTarget(
  location: string | undefined,
  from: URL,
  passwords: string[],
): string | undefined {
  const url = location ? URL.parse(location, from.href) : null;
  if (!url || !/^https?:$/.test(url.protocol)) return undefined;
  const host = /\/\/(?:[^/?#]*@)?([^/?#:]{1,60})(?:[/?#:]|$)/.exec(location ?? '')?.[1] ?? '*';
  const own = from.hostname.split(/[.-]/);
  const isWord = (word: string): boolean => /^[a-z]{0,16}\d{0,3}$/.test(word) && !/[^aeiouy\d]{5}/.test(word);
  const isName = host.split(/[.-]/).every((word) => own.includes(word) || isWord(word));
  const named = url.hostname === from.hostname || (isName && !holdsPartOf(passwords, url.hostname));
  return named ? url.origin + plainPath(passwords, url) : 'another host';
}
