/** As much of a JSON Schema as the reference shows. */
export interface Schema {
  $ref?: string;
  type?: string | string[];
  nullable?: boolean;
  description?: string;
  enum?: unknown[];
  const?: unknown;
  default?: unknown;
  example?: unknown;
  items?: Schema;
  properties?: Record<string, Schema>;
  required?: string[];
  oneOf?: Schema[];
  anyOf?: Schema[];
}

export interface SchemaField {
  name: string;
  type: string;
  isRequired: boolean;
  description?: string;
}

const alternativesOf = (schema: Schema): Schema[] | undefined => schema.oneOf ?? schema.anyOf;

export function typeOf(schema: Schema): string {
  const values = schema.enum ?? (schema.const === undefined ? undefined : [schema.const]);
  const alternatives = alternativesOf(schema)?.map(typeOf);
  if (alternatives) return [...new Set(alternatives)].join(' | ');
  if (schema.items) return `list of ${typeOf(schema.items)}`;
  const type = values?.map(String) ?? [schema.type ?? schema.$ref?.split('/').at(-1) ?? 'any'].flat();
  const usual = schema.default === undefined ? '' : ` (default ${JSON.stringify(schema.default)})`;
  return [...type, ...(schema.nullable ? ['null'] : [])].join(' | ') + usual;
}

/** Every field at any depth, by its path. The fields of a union's alternatives follow one another, under their `type`. */
export function fieldsOf(schema: Schema, path = ''): SchemaField[] {
  const alternatives = alternativesOf(schema);
  if (alternatives) {
    return alternatives.flatMap((one) => {
      const tag = one.properties?.type && typeOf(one.properties.type);
      return fieldsOf(one, tag && !/[ |]|^string$/.test(tag) ? `${path} (${tag})`.trim() : path);
    });
  }
  if (schema.items) return fieldsOf(schema.items, `${path}[]`);
  return Object.entries(schema.properties ?? {}).flatMap(([key, field]) => {
    const name = path ? `${path}.${key}` : key;
    const isRequired = schema.required?.includes(key) ?? false;
    return [
      { name, type: typeOf(field), isRequired, description: field.description },
      ...fieldsOf(field, name),
    ];
  });
}

const BY_NAME: [RegExp, string][] = [
  [/price|^range$|fee$|rate$|volatility/i, '1.5'],
  [/^(from|to|at)$|At$|From$/, '2030-01-02T09:00:00Z'],
  [/day$|^expir/i, '2030-01-02'],
];

/** The schema's own example, or else its required fields with stand-ins of the right form. */
export function exampleOf(schema: Schema, name = ''): unknown {
  const given = schema.example ?? schema.const ?? schema.enum?.[0];
  if (given !== undefined) return given;
  const [alternative] = alternativesOf(schema) ?? [];
  if (alternative) return exampleOf(alternative, name);
  if (schema.items) return [exampleOf(schema.items, name)];
  if (schema.type === 'object') {
    const required = Object.entries(schema.properties ?? {}).filter(([key]) =>
      schema.required?.includes(key),
    );
    return Object.fromEntries(required.map(([key, field]) => [key, exampleOf(field, key)]));
  }
  if (schema.type === 'boolean') return true;
  if (schema.type === 'integer' || schema.type === 'number') return 1;
  return BY_NAME.find(([pattern]) => pattern.test(name))?.[1] ?? name.toUpperCase();
}
