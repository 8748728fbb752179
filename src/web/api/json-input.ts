import type { FastifyInstance } from 'fastify';
import type { TSchema } from 'typebox';
import { Compile } from 'typebox/compile';
import type { TLocalizedValidationError } from 'typebox/error';
import { Refusal } from '../../sites/refusal.js';

function refusalOf(errors: TLocalizedValidationError[], part: string): Refusal {
  const unknown = errors.find((error) => error.keyword === 'additionalProperties');
  const [error] = errors;
  if (unknown) {
    const field = unknown.params.additionalProperties[0];
    return new Refusal('invalid', `This request takes no field ${JSON.stringify(field)}.`, { field });
  }
  if (error?.keyword === 'required') {
    const field = error.params.requiredProperties[0];
    return new Refusal('invalid', `The field "${field}" is missing.`, { field });
  }
  const field = error?.instancePath.slice(1);
  if (!field) return new Refusal('invalid', `The ${part} must be a JSON object.`);
  return new Refusal('invalid', `The field "${field}" ${error?.message}.`, { field });
}

/** Bodies are JSON and are never coerced: `"paused": "no"` must not pause a site. */
export function acceptJson(scope: FastifyInstance): void {
  const parse = scope.getDefaultJsonParser('error', 'error');
  scope.removeAllContentTypeParsers();
  // Clients send the header even when they have no body to send.
  scope.addContentTypeParser<string>('*', { parseAs: 'string' }, (request, body, done) => {
    if (body === '') return done(null, undefined);
    return parse(request, body, (error, value) =>
      error ? done(new Refusal('invalid', 'The body is not valid JSON.')) : done(null, value),
    );
  });

  scope.setValidatorCompiler<TSchema>(({ schema, httpPart = 'request' }) => {
    const validator = Compile(schema);
    return (input: unknown) => {
      const value = httpPart === 'querystring' ? validator.Convert({ ...(input as object) }) : input;
      return validator.Check(value) ? { value } : { error: refusalOf(validator.Errors(value), httpPart) };
    };
  });
}
