/** A JSON object's fields by name, without regard to letter case or underscores. */
export class JsonFields {
  readonly #values = new Map<string, unknown>();

  private constructor(object: object) {
    for (const [name, value] of Object.entries(object)) {
      const key = JsonFields.#key(name);
      // Some serializers write every spelling of a field and fill in only one.
      this.#values.set(key, this.#values.get(key) ?? value);
    }
  }

  static #key(name: string): string {
    return name.toLowerCase().replaceAll('_', '');
  }

  /** Takes an object, or the JSON text of one. */
  static of(value: unknown): JsonFields | undefined {
    let object = value;
    try {
      if (typeof value === 'string') object = JSON.parse(value);
    } catch {
      return undefined;
    }
    return typeof object === 'object' && object !== null && !Array.isArray(object)
      ? new JsonFields(object)
      : undefined;
  }

  value(name: string): unknown {
    return this.#values.get(JsonFields.#key(name));
  }

  object(name: string): JsonFields | undefined {
    return JsonFields.of(this.value(name));
  }

  text(name: string): string | undefined {
    const value = this.value(name);
    return typeof value === 'string' || typeof value === 'number' ? String(value) : undefined;
  }

  /** A number above zero, which may have been sent as a string. Typed languages send 0 for "not set". */
  count(name: string): number | undefined {
    const value = this.value(name);
    const number = typeof value === 'string' && /^\d+$/.test(value.trim()) ? Number(value) : value;
    return typeof number === 'number' && number > 0 ? number : undefined;
  }
}
