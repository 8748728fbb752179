/** The shape of a PHC string's parameter list, `m=65536,t=3,p=4`, whole or cut. */
export const PHC_PARAMETERS = /^(?:[A-Za-z]+=[A-Za-z0-9+/]*,){0,8}(?:[A-Za-z]+(?:=[A-Za-z0-9+/]*)?)?$/;

/**
 * Libraries disagree on the order of parameters, so any is accepted. A repeated or unknown name is not:
 * the site's library might read it differently than we would.
 */
export function phcParameters(text: string, known: readonly string[]): Map<string, string> | undefined {
  const parameters = new Map<string, string>();
  for (const pair of text.split(',')) {
    const [name = '', value = ''] = pair.split('=');
    if (!known.includes(name) || parameters.has(name)) return undefined;
    parameters.set(name, value);
  }
  return parameters;
}

/** NaN, which no algorithm accepts, unless the text is plain decimal digits. */
export function decimal(text: string | undefined): number {
  return text !== undefined && /^\d+$/.test(text) ? Number(text) : Number.NaN;
}
