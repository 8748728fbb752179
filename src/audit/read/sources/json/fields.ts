/** A document's values by their dotted paths. A document that is itself a value has the path ''. */
export interface Fields {
  names: string[];
  cells: string[];
}

const MAX_PATH_LENGTH = 300;

/** The fields in which Keycloak has kept a password over the years. */
const KEYCLOAK_FIELDS = /^(secretData|credentialData|value|hashedSaltedValue|salt|hashIterations|algorithm)$/;
const OTHER_CREDENTIALS = /^([th]?otp|webauthn.*|password-history|recovery-authn-codes|kerberos)$/;

export function parseFields(text: string): Fields | undefined {
  let document: unknown;
  try {
    document = JSON.parse(text);
  } catch {
    // The parser's message quotes the text.
    return undefined;
  }
  const fields: Fields = { names: [], cells: [] };
  flatten(document, '', fields);
  return fields;
}

function flatten(value: unknown, path: string, fields: Fields): void {
  if (typeof value !== 'object' || value === null) {
    add(fields, path, String(value ?? ''));
  } else if ('$binary' in value) {
    add(fields, path, binaryAsHex(value.$binary));
  } else if (Array.isArray(value)) {
    flattenList(value, path, fields);
  } else {
    for (const [key, inner] of Object.entries(value)) {
      // MongoDB's wrappers, such as $oid and $date, are not fields.
      flatten(inner, path !== '' && key.startsWith('$') ? path : below(path, key), fields);
    }
  }
}

/** Lists count from 1, like columns. But a user's password is at no fixed place among Keycloak's credentials. */
function flattenList(list: unknown[], path: string, fields: Fields): void {
  const typeOf = (item: unknown): string => {
    const type = (item as { type?: unknown } | null)?.type;
    return typeof type === 'string' ? type : '';
  };
  const isKeycloak = (item: unknown): boolean =>
    typeOf(item) === 'password' &&
    ['secretData', 'value', 'hashedSaltedValue'].some((key) => key in (item as object));
  const password = list.findIndex(isKeycloak);
  for (const [index, item] of list.entries()) {
    if (index === password) {
      const kept = Object.entries(item as object).filter(([key]) => KEYCLOAK_FIELDS.test(key));
      flatten(Object.fromEntries(kept), below(path, 'password'), fields);
    } else if (!OTHER_CREDENTIALS.test(typeOf(item))) {
      flatten(item, below(path, String(index + 1)), fields);
    }
  }
}

function below(path: string, step: string): string {
  return (path ? `${path}.${step}` : step).slice(-MAX_PATH_LENGTH);
}

function add(fields: Fields, name: string, cell: string): void {
  fields.names.push(name);
  fields.cells.push(cell);
}

/** mongoexport writes bytes, which is what Python's bcrypt returns, in one of two ways. */
function binaryAsHex(binary: unknown): string {
  const base64 = typeof binary === 'object' && binary !== null && 'base64' in binary ? binary.base64 : binary;
  return typeof base64 === 'string' ? `\\x${Buffer.from(base64, 'base64').toString('hex')}` : '{}';
}
