import { Parser } from 'htmlparser2';
import { Obstacle } from './obstacle.js';
import { slicesOf } from './slices.js';

export type Attributes = Record<string, string | undefined>;

/** An element that holds text: an option, a button or a textarea. */
export interface Labelled {
  attributes: Attributes;
  text: string;
  /** By its own attribute, or by a fieldset or an optgroup around it. */
  disabled: boolean;
}

/** An input, button, select or textarea. */
export interface Control extends Labelled {
  /** In lower case. `select` and `textarea` count as types. */
  type: string;
  name: string;
  options: Labelled[];
}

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

/** What holds inside an element, given those around it. */
interface Scope {
  name: string;
  unseen: boolean;
  disabled: boolean;
  /** For a disabled fieldset: its first legend, which is exempt, has not come yet. */
  legendToCome?: boolean;
  select?: Control | undefined;
  groupDisabled?: boolean | undefined;
  holder?: Labelled | undefined;
}

/** Browsers stop nesting here too. The parser's work for each tag grows with the depth. */
const MAX_DEPTH = 512;
const MAX_FORM_PARTS = 5000;
const MAX_ATTRIBUTES = 500;

const UNSEEN = new Set(['script', 'style', 'template']);
const INPUT_TYPES =
  /^(?:hidden|search|tel|url|email|password|date|month|week|time|datetime-local|number|range|color|checkbox|radio|file|submit|image|reset|button)$/;

function tooComplex(): Obstacle {
  return new Obstacle(
    `a page nests deeper than ${MAX_DEPTH} elements, or has over ${MAX_FORM_PARTS} forms and fields, or over ${MAX_ATTRIBUTES} attributes on one tag`,
    'Name simpler pages.',
  );
}

function typeOf(element: string, { type: given = '' }: Attributes): string | undefined {
  const type = given.toLowerCase();
  if (element === 'input') return INPUT_TYPES.test(type) ? type : 'text';
  if (element === 'button') return type === 'button' || type === 'reset' ? type : 'submit';
  return element === 'select' || element === 'textarea' ? element : undefined;
}

/** Collects a page from the parser's events. */
class Reader {
  readonly #forms: Form[] = [];
  readonly #controls: [Control, Form | undefined][] = [];
  readonly #outermost: Scope = { name: '', unseen: false, disabled: false };
  readonly #scopes: Scope[] = [];
  #base: string | undefined;
  #openForm: Form | undefined;
  #text = '';
  #afterSpace = true;
  #attributeCount = 0;

  onattribute(): void {
    this.#attributeCount += 1;
    if (this.#attributeCount > MAX_ATTRIBUTES) throw tooComplex();
  }

  onopentag(name: string, attributes: Attributes): void {
    this.#attributeCount = 0;
    const around = this.#scopes.at(-1) ?? this.#outermost;
    const scope = { ...around, name, unseen: around.unseen || UNSEEN.has(name), legendToCome: false };
    if (name === 'legend' && around.legendToCome) {
      around.legendToCome = false;
      scope.disabled = this.#scopes.at(-2)?.disabled ?? false;
    }
    if (this.#scopes.push(scope) > MAX_DEPTH) throw tooComplex();
    if (!scope.unseen) this.#open(scope, attributes);
    if (this.#forms.length + this.#controls.length > MAX_FORM_PARTS) throw tooComplex();
  }

  onclosetag(name: string, implied: boolean): void {
    const scope = this.#scopes.pop();
    // As in a browser, a form that a stray end tag has closed still owns the fields that follow.
    if (name === 'form' && !implied && !scope?.unseen) this.#openForm = undefined;
  }

  ontext(part: string): void {
    const { unseen, holder } = this.#scopes.at(-1) ?? this.#outermost;
    if (unseen) return;
    if (holder) holder.text += part;
    const spaced = (this.#afterSpace ? part.trimStart() : part).replace(/\s+/g, ' ');
    if (spaced === '') return;
    this.#text += spaced;
    this.#afterSpace = spaced.endsWith(' ');
  }

  page(): Page {
    const byId = new Map(this.#forms.toReversed().map((form) => [form.attributes.id, form]));
    for (const [control, around] of this.#controls) {
      const { form } = control.attributes;
      (form === undefined ? around : byId.get(form))?.controls.push(control);
    }
    return { text: this.#text, base: this.#base, forms: this.#forms };
  }

  #open(scope: Scope, attributes: Attributes): void {
    const { name } = scope;
    const disabled = 'disabled' in attributes;
    const type = typeOf(name, attributes);
    if (type) {
      const field = { type, name: attributes.name ?? '', options: [] };
      const control: Control = { ...field, attributes, text: '', disabled: disabled || scope.disabled };
      this.#controls.push([control, this.#openForm]);
      if (type === 'select') scope.select = control;
      else scope.holder = control;
    } else if (name === 'option' && scope.select) {
      scope.holder = { attributes, text: '', disabled: disabled || scope.groupDisabled === true };
      scope.select.options.push(scope.holder);
    } else if (name === 'optgroup') scope.groupDisabled = disabled;
    else if (name === 'fieldset' && disabled) Object.assign(scope, { disabled, legendToCome: true });
    else if (name === 'base') this.#base ??= attributes.href;
    else if (name === 'form' && !this.#openForm) {
      this.#openForm = { attributes, controls: [] };
      this.#forms.push(this.#openForm);
    }
  }
}

/** Reads the text and the forms of an HTML page. Nothing in it is run or fetched. */
export async function readPage(html: string): Promise<Page> {
  const reader = new Reader();
  const parser = new Parser(reader);
  for await (const slice of slicesOf(html)) parser.write(slice);
  parser.end();
  return reader.page();
}
