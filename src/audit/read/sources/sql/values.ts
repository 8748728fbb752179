import { SQL_CALL } from '../../../cell.js';
import type { Token } from './tokens.js';

/** What may come before a literal and leave it one: N'…', _binary '…', CAST(N'…' AS …). */
const WRAPPER = /^(n|_\w+|cast|convert|unistr)$/i;
const HEX = /^(x|unhex|hextoraw)$/i;

/** The cell that the tokens of one value stand for. Nothing is evaluated: an expression gives text in no format. */
export function cellOf(tokens: Token[]): string {
  const [first] = tokens;
  if (!first) return '';
  if (tokens.length === 1) {
    if (first.kind !== 'word') return first.text;
    return /^null$/i.test(first.text) ? '' : /^(@|default$)/i.test(first.text) ? SQL_CALL : first.text;
  }

  const literals = tokens.filter(
    ({ kind, text }) => kind === 'string' || (kind === 'word' && /^0x/i.test(text)),
  );
  const [literal] = literals;
  if (literal && literals.length === 1) {
    if (first.kind === 'word' && HEX.test(first.text)) return `\\x${literal.text}`;
    const before = tokens.slice(0, tokens.indexOf(literal));
    const isWrapped = before.every(({ kind, text }) => (kind === 'word' ? WRAPPER.test(text) : text === '('));
    if (isWrapped && !tokens.some(({ kind, text }) => kind === 'mark' && '|+'.includes(text)))
      return literal.text;
  }
  const isNumber = tokens.every(({ kind, text }) => kind !== 'string' && /^[-+.\de]+$/i.test(text));
  return isNumber ? tokens.map(({ text }) => text).join('') : SQL_CALL;
}
