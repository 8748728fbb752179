// What a form sends: the HTML standard's "entry list".
import type { Control, Form, Labelled } from './page.js';

/** A value of null is a file field with no file. */
export type Entry = [name: string, value: string | null];

/** What was entered, by field name. A name that the form lacks is added. */
export type Typed = Map<Control | string, string>;

const BUTTONS = new Set(['submit', 'image', 'button', 'reset']);
const NUMBER = /^-?(?:\d+(?:\.\d+)?|\.\d+)(?:e[+-]?\d+)?$/i;

/** The button that Enter presses. */
export function defaultButtonOf({ controls }: Form): Control | undefined {
  return controls.find(({ type }) => type === 'submit' || type === 'image');
}

function selectedOf({ attributes, options }: Control): Labelled[] {
  const marked = options.filter((option) => 'selected' in option.attributes);
  if ('multiple' in attributes) return marked;
  const first = Number(attributes.size) > 1 ? undefined : options.find(({ disabled }) => !disabled);
  const selected = marked.at(-1) ?? first;
  return selected ? [selected] : [];
}

/** The value that a browser gives a field that nobody touched. */
export function valueIn({ type, text, attributes: { value = '', min = '0', max = '100' } }: Control): string {
  switch (type) {
    case 'textarea':
      return text.replace(/^\r?\n/, '');
    case 'hidden':
      return value;
    case 'email':
    case 'url':
      return value.replace(/[\r\n]/g, '').trim();
    case 'number':
      return NUMBER.test(value) ? value : '';
    case 'range':
      return NUMBER.test(value) ? value : String(Math.round((Number(min) + Number(max)) / 2));
    case 'color':
      return /^#[0-9a-f]{6}$/i.test(value) ? value.toLowerCase() : '#000000';
    default:
      return value.replace(/[\r\n]/g, '');
  }
}

function untouchedValues(control: Control, checkedRadios: Map<string, Control>): Entry[1][] {
  const { type, name, attributes } = control;
  if (type === 'file') return [null];
  if (type === 'checkbox') return 'checked' in attributes ? [attributes.value ?? 'on'] : [];
  if (type === 'radio') return checkedRadios.get(name) === control ? [attributes.value ?? 'on'] : [];
  if (type !== 'select') return [valueIn(control)];
  return selectedOf(control)
    .filter(({ disabled }) => !disabled)
    .map(
      ({ attributes, text }) => attributes.value ?? text.replace(/[\t\n\f\r ]+/g, ' ').replace(/^ | $/g, ''),
    );
}

function entriesOfButton({ type, name, attributes }: Control): Entry[] {
  if (type === 'image') return ['x', 'y'].map((axis) => [name ? `${name}.${axis}` : axis, '0']);
  return name ? [[name, attributes.value ?? '']] : [];
}

/** `charset` is the name of the form's encoding. */
export function entriesOf(form: Form, typed: Typed, charset: string): Entry[] {
  const button = defaultButtonOf(form);
  const radios = form.controls.filter(({ type, attributes }) => type === 'radio' && 'checked' in attributes);
  const checkedRadios = new Map(radios.map((radio) => [radio.name, radio]));
  const entries = form.controls.flatMap((control): Entry[] => {
    const { type, name, attributes } = control;
    if (control.disabled || typed.has(name)) return [];
    if (control === button) return entriesOfButton(control);
    if (!name || BUTTONS.has(type)) return [];
    if (type === 'hidden' && name.toLowerCase() === '_charset_') return [[name, charset]];
    const value = typed.get(control);
    const values = value === undefined ? untouchedValues(control, checkedRadios) : [value];
    const direction: Entry[] = attributes.dirname ? [[attributes.dirname, 'ltr']] : [];
    return [...values.map((one): Entry => [name, one]), ...direction];
  });
  return [
    ...entries,
    ...[...typed].filter((entry): entry is [string, string] => typeof entry[0] === 'string'),
  ];
}
