import { type Body, urlEncoded } from '../../browse/submission.js';
import type { Visited } from '../../browse/visited.js';
import { plainPath } from '../../check/ask/storable-address.js';
import { filledIn, holdsPassword, type Values } from '../site/placeholders.js';
import type { RequestStep } from '../site/site.js';
import type { Passage } from './passage.js';

async function bodyOf({ json, form }: RequestStep, values: Values): Promise<Body | undefined> {
  if (form) return urlEncoded(Object.entries(filledIn(form, values)));
  return json && { type: 'application/json', content: JSON.stringify(filledIn(json, values)) };
}

/** Sends one request, as a script of the site's own page would. */
export async function takeRequest(step: RequestStep, passage: Passage): Promise<Visited> {
  const { url, method, token } = step;
  const { site, visitor, values, secrets } = passage;
  const body = await bodyOf(step, values);
  const referer = new URL('/', site.origins[0]);
  const typed = body && [values.password, values.current];
  const reply = await visitor.follow(
    { url, method, body, referer, byScript: true, typed },
    plainPath(secrets, url),
  );
  passage.passwordSent ||= holdsPassword(step.json ?? step.form);
  if (token) visitor.bear(reply.token(token));
  return reply;
}
