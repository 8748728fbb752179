import type { Answer } from './answer.js';
import { payloadWithoutPrefix } from './formats/payload.js';
import { springPbkdf2WithoutId } from './formats/spring.js';
import type { SlowHash } from './stored-hash.js';

/**
 * Some libraries write a bare digest with no cost. Their defaults are worth a try where there is a
 * password, but the guess says nothing about the answer unless it recomputes.
 */
export function guessOf({ text, salt }: Answer): SlowHash | undefined {
  const guess = springPbkdf2WithoutId(text) ?? payloadWithoutPrefix(text, salt);
  return guess?.kind === 'slow' ? guess : undefined;
}
