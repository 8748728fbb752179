/** Text as it was meant, without the invisible characters and the quotes that editors and shells add. */
export function asMeant(pasted: string): string {
  return pasted
    .replace(/[\p{Cf}\0]/gu, '')
    .trim()
    .replace(/^["'`“‘](.*)["'`”’]$/s, '$1')
    .trim();
}
