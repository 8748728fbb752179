import type { FastifySchema } from 'fastify';
import type { TSchema } from 'typebox';
import * as schemas from './schemas.js';

const PROBLEM = {
  description: 'Problem',
  content: { 'application/problem+json': { schema: schemas.Problem } },
};

type Describe = (operationId: string, summary: string, status: number, answer: TSchema) => FastifySchema;

/** Describes routes for the OpenAPI document, under one tag and with the same path parameters. */
export function operationsOn(tag: string, params?: TSchema): Describe {
  return (operationId, summary, status, answer) => {
    const { title } = answer as { title?: string };
    return {
      operationId,
      summary,
      tags: [tag],
      ...(params && { params }),
      response: { [status]: { ...answer, description: title }, default: PROBLEM },
    };
  };
}
