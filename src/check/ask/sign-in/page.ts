import { setImmediate as yieldToIo } from 'node:timers/promises';
import { Parser } from 'htmlparser2';
import { Obstacle } from './obstacle.js';

type Attributes = Record<string, string | undefined>;

/** An input, button, select or textarea. `type` is always set, in lower case. */
export type Control = Attributes & { type: string };

export interface Form {
  attributes: Attributes;
  controls: Control[];
}

export interface Page {
  /** What a reader would see, with each run of white space as one space. */
  text: string;
  base: string | undefined;
  forms: Form[];
}

/** Browsers stop nesting here too. The parser's work for each tag grows with the depth. */
const MAX_DEPTH = 512;
const MAX_FORM_PARTS = 5000;
const MAX_ATTRIBUTES = 500;
/** Parsed in one go, before other requests get their turn. */
const CHUNK = 8 * 1024;

const UNSEEN = new Set(['script', 'style', 'template']);
const DEFAULT_TYPES = new Map([
  ['input', 'text'],
  ['button', 'submit'],
  ['select', 'select'],
  ['textarea', 'textarea'],
]);

function tooComplex(): Obstacle {
  return new Obstacle(
    `a page nests deeper than ${MAX_DEPTH} elements, or has over ${MAX_FORM_PARTS} forms and fields, or over ${MAX_ATTRIBUTES} attributes on one tag`,
    'Point "url" and "accountUrl" at simpler pages.',
  );
}

/** Reads what a sign-in needs of an HTML page. Nothing in it is run or fetched. */
export async function readPage(html: string): Promise<Page> {
  const forms: Form[] = [];
  const controls: [Control, Form | undefined][] = [];
  let base: string | undefined;
  let openForm: Form | undefined;
  let text = '';
  let afterSpace = true;
  let attributeCount = 0;
  let depth = 0;
  let unseenDepth = 0;

  const parser = new Parser({
    onattribute() {
      attributeCount += 1;
      if (attributeCount > MAX_ATTRIBUTES) throw tooComplex();
    },
    onopentag(name, attributes) {
      attributeCount = 0;
      depth += 1;
      if (depth > MAX_DEPTH || forms.length + controls.length > MAX_FORM_PARTS) throw tooComplex();
      if (UNSEEN.has(name)) unseenDepth += 1;
      if (unseenDepth > 0) return;
      const type = DEFAULT_TYPES.get(name);
      const [latest] = controls.at(-1) ?? [];
      if (type) controls.push([{ ...attributes, type: attributes.type?.toLowerCase() || type }, openForm]);
      else if (name === 'base') base ??= attributes.href;
      else if (name === 'form') {
        openForm = { attributes, controls: [] };
        forms.push(openForm);
      } else if (
        name === 'option' &&
        latest?.type === 'select' &&
        (latest.value === undefined || 'selected' in attributes)
      ) {
        latest.value = attributes.value ?? '';
      }
    },
    onclosetag(name, implied) {
      depth -= 1;
      if (UNSEEN.has(name)) unseenDepth -= 1;
      // As in a browser, a form that a stray end tag has closed still owns the fields that follow.
      if (name === 'form' && !implied) openForm = undefined;
    },
    ontext(part) {
      const spaced = (afterSpace ? part.trimStart() : part).replace(/\s+/g, ' ');
      if (unseenDepth > 0 || spaced === '') return;
      text += spaced;
      afterSpace = spaced.endsWith(' ');
    },
  });
  for (let start = 0; start < html.length; start += CHUNK) {
    parser.write(html.slice(start, start + CHUNK));
    await yieldToIo();
  }
  parser.end();

  const byId = new Map(forms.map((form) => [form.attributes.id, form]));
  for (const [control, around] of controls)
    (control.form ? byId.get(control.form) : around)?.controls.push(control);
  return { text, base, forms };
}
