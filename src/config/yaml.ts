import {
  type Document,
  isCollection,
  isNode,
  isPair,
  isSeq,
  LineCounter,
  type Node,
  type Pair,
  parseDocument,
  visit,
} from 'yaml';

export type KeyPath = (string | number)[];

export interface YamlOptions {
  maxDepth: number;
  /** How often an alias may be expanded, counting those inside other aliases. */
  maxAliases: number;
  /** Under these keys a scalar is the text that was written: `0100` and `true` are no number and no flag. */
  isText?: (keys: string[]) => boolean;
}

export interface Yaml {
  value: unknown;
  /** The line of a key or an item, or else of the nearest one above it. */
  lineOf(path: KeyPath): number;
}

/** The message never quotes the file, which may hold a secret. */
export class UnreadableYaml extends Error {
  constructor(
    readonly line: number,
    problem: string,
  ) {
    super(problem);
  }
}

const PROBLEMS: Record<string, string> = {
  TAB_AS_INDENT: 'YAML is indented with spaces, not tabs',
  MULTIPLE_DOCS: 'a second document begins here',
  TAG_RESOLVE_FAILED: 'a value that starts with ! needs quotes',
  BLOCK_AS_IMPLICIT_KEY: 'this is not YAML. A value that holds ": " needs quotes',
  RESOURCE_EXHAUSTION: 'it is nested too deeply',
};

/** The library's own search for a key, and for a repeated one, takes quadratic time over a large mapping. */
type Keys = Map<unknown, Map<string, Pair>>;

function offsetOf(document: Document, keys: Keys, path: KeyPath): number | undefined {
  let [node, offset]: [unknown, number | undefined] = [document.contents, undefined];
  for (const step of path) {
    const pair = keys.get(node)?.get(String(step));
    node = isSeq(node) ? node.items[Number(step)] : pair?.value;
    const start = pair?.key ?? node;
    offset = (isNode(start) ? start.range?.[0] : undefined) ?? offset;
  }
  return offset;
}

/** Reads one YAML document. The caller limits its size. */
export function readYaml(text: string, { maxDepth, maxAliases, isText }: YamlOptions): Yaml {
  const lineCounter = new LineCounter();
  const lineAt = (offset = 0): number => Math.max(lineCounter.linePos(offset).line, 1);
  const document = parseDocument(text, {
    lineCounter,
    prettyErrors: false,
    stringKeys: true,
    merge: true,
    uniqueKeys: false,
  });
  const [error] = [...document.errors, ...document.warnings];
  if (error)
    throw new UnreadableYaml(
      lineAt(error.pos[0]),
      PROBLEMS[error.code] ?? 'this is not YAML. Check the indentation and the quotes',
    );

  let firstAlias: number | undefined;
  const keys: Keys = new Map();
  visit(document, {
    Collection(_, node, above) {
      if (above.filter(isCollection).length >= maxDepth)
        throw new UnreadableYaml(lineAt(node.range?.[0]), `it is nested more than ${maxDepth} deep`);
    },
    Pair(_, pair, above) {
      const own = keys.get(above.at(-1)) ?? new Map<string, Pair>();
      if (own.has(String(pair.key)))
        throw new UnreadableYaml(lineAt((pair.key as Node).range?.[0]), 'a key is given twice');
      keys.set(above.at(-1), own.set(String(pair.key), pair));
    },
    Alias(_, node, above) {
      firstAlias ??= node.range?.[0];
      if (above.some((one) => isNode(one) && one.anchor === node.source))
        throw new UnreadableYaml(lineAt(node.range?.[0]), 'an alias is inside its own anchor');
    },
    Scalar(place, node, above) {
      if (place === 'key' || node.value === null || typeof node.value === 'string') return;
      if (isText?.(above.filter(isPair).map(({ key }) => String(key)))) node.value = node.source;
    },
  });
  try {
    const value: unknown = document.toJS({ maxAliasCount: maxAliases });
    return { value, lineOf: (path) => lineAt(offsetOf(document, keys, path)) };
  } catch {
    throw new UnreadableYaml(
      lineAt(firstAlias),
      `an alias has no anchor, or aliases expand over ${maxAliases} times. A value that starts with * needs quotes`,
    );
  }
}
