import build, { type AnySchema } from 'fast-json-stringify';
import type { FastifyInstance } from 'fastify';

/** For each union, the serializer would compile a validator while a request waits. `nullable` needs none. */
function withoutNullUnions(schema: unknown): AnySchema {
  return JSON.parse(JSON.stringify(schema), (_key, part: { anyOf?: { type?: string }[] } | null) => {
    const [value, other, ...more] = part?.anyOf ?? [];
    return other?.type === 'null' && more.length === 0 ? { ...value, nullable: true } : part;
  });
}

/** An answer holds only the fields that its schema names. A route's serializer is built on first use. */
export function answerJson(scope: FastifyInstance): void {
  scope.setSerializerCompiler(({ schema }) => {
    let serialize: ((answer: unknown) => string) | undefined;
    return (answer) => {
      serialize ??= build(withoutNullUnions(schema));
      return serialize(answer);
    };
  });
}
