/** One text field of a form or a query string. Anything else, such as a repeated field, counts as empty. */
export function textIn(fields: unknown, name: string): string {
  const value = (fields as Record<string, unknown> | null | undefined)?.[name];
  return typeof value === 'string' ? value : '';
}
