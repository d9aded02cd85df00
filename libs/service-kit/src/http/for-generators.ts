const LARGEST_INT32 = 2 ** 31 - 1;

interface Schema {
  type?: unknown;
  format?: string;
  minimum?: number;
  maximum?: number;
  anyOf?: unknown;
  oneOf?: unknown;
  default?: unknown;
  description?: string;
}

/** Mends, in place, what is valid OpenAPI but gives a wrong client in a typed language. */
export function fitForGenerators(node: unknown): void {
  if (typeof node !== 'object' || node === null) return;
  const schema = node as Schema;
  const { minimum = -Infinity, maximum = Infinity } = schema;
  if (schema.type === 'integer' && Math.max(-minimum, maximum) > LARGEST_INT32) schema.format = 'int64';
  // A union becomes a class, and its default a bare value that does not compile.
  if (Array.isArray(schema.anyOf ?? schema.oneOf) && 'default' in schema) {
    schema.description = `${schema.description ?? ''} Default: ${JSON.stringify(schema.default)}.`.trim();
    delete schema.default;
  }
  Object.values(node).forEach(fitForGenerators);
}
