/** Controls, invisible formatting such as direction overrides, line separators and lone surrogates. */
const UNSAFE = /[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/gu;

/**
 * Makes untrusted text safe to print on one line of a terminal. What could move the cursor, recolour or
 * reorder the output is shown as an escape, such as `\x1b` or `\u{202e}`.
 */
export function safeText(text: string): string {
  return text.replace(UNSAFE, (character) => {
    const code = (character.codePointAt(0) ?? 0).toString(16);
    return code.length <= 2 ? `\\x${code.padStart(2, '0')}` : `\\u{${code}}`;
  });
}
