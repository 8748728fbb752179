import * as people from '../api/people-schemas.js';
import * as schemas from '../api/schemas.js';

interface Schema {
  title?: string;
  type?: string;
  format?: string;
  description?: string;
  enum?: string[];
  anyOf?: Schema[];
  required?: string[];
  properties?: Record<string, Schema>;
}

interface Operation {
  operationId: string;
  summary: string;
  tags: string[];
  parameters?: { name: string; in: string; description?: string; schema: Schema }[];
  requestBody?: { content: Record<string, { schema: Schema }> };
  responses: Record<string, { description: string }>;
}

interface Field {
  name: string;
  type: string;
  description: string;
  required: boolean;
}

export interface ApiReference {
  operations: {
    id: string;
    tag: string;
    method: string;
    path: string;
    summary: string;
    answer: string;
    fields: Field[];
  }[];
  objects: { name: string; fields: Field[] }[];
}

function typeOf(schema: Schema): string {
  return (
    schema.anyOf?.map(typeOf).join(' | ') ??
    schema.enum?.join(' | ') ??
    schema.title ??
    schema.format ??
    String(schema.type)
  );
}

function fieldOf(name: string, schema: Schema, required = false): Field {
  return { name, type: typeOf(schema), description: schema.description ?? '', required };
}

function fieldsOf({ properties = {}, required = [] }: Schema = {}): Field[] {
  return Object.entries(properties).map(([name, schema]) => fieldOf(name, schema, required.includes(name)));
}

/** The OpenAPI document, laid out for reading. */
export function apiReference(document: { paths?: object }): ApiReference {
  const paths = document.paths as Record<string, Record<string, Operation>>;
  const operations = Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(
      ([method, { operationId, summary, tags, parameters = [], requestBody, responses }]) => {
        const [status, answer] = Object.entries(responses)[0] ?? [];
        const query = parameters
          .filter((parameter) => parameter.in === 'query')
          .map(({ name, schema, description }) => fieldOf(`?${name}`, { ...schema, description }));
        const fields = [...query, ...fieldsOf(requestBody?.content['application/json']?.schema)];
        return {
          id: operationId,
          tag: tags.join(),
          method: method.toUpperCase(),
          path,
          summary,
          answer: `${status} ${answer?.description}`,
          fields,
        };
      },
    ),
  );
  const objects = [
    schemas.Site,
    schemas.Check,
    schemas.Alert,
    schemas.SigningSecret,
    people.Account,
    people.Member,
    people.Invitation,
    people.Received,
    schemas.Problem,
  ] as Schema[];
  return {
    operations,
    objects: objects.map((schema) => ({ name: String(schema.title), fields: fieldsOf(schema) })),
  };
}
