import { Obstacle } from './obstacle.js';
import type { Control, Form } from './page.js';

export interface FilledForm {
  /** As the page wrote it. Empty means the page's own address. */
  action: string;
  fields: [name: string, value: string][];
}

const NO_FORM_FIX =
  'Point "url" at the page whose form has the username and the password. If a script does the signing in, ' +
  'point it at the address that the script calls, and add "json".';

function namesOf(attributes: Form['attributes']): string {
  return ['name', 'id', 'class', 'action']
    .map((key) => attributes[key] ?? '')
    .join(' ')
    .slice(0, 1000);
}

/** Sites set traps for robots in fields that no person would reach. */
function isReachable(control: Control): boolean {
  const hidden = 'hidden' in control || /display: ?none|visibility: ?hidden/.test(control.style ?? '');
  return !hidden && control['aria-hidden'] !== 'true' && control.tabindex !== '-1';
}

function fieldsOfType({ controls }: Form, ...types: string[]): Control[] {
  return controls.filter(
    (one) => one.name && types.includes(one.type) && !('disabled' in one) && isReachable(one),
  );
}

/** The first of those with the highest score. */
function best<T>(candidates: T[], scoreOf: (candidate: T) => number): T | undefined {
  const scores = candidates.map(scoreOf);
  return candidates[scores.indexOf(Math.max(...scores))];
}

/** A page may hold a sign-up form too. Sending that one would make an account, so it ranks last. */
function likelihoodOf(form: Form): number {
  const autocomplete = fieldsOfType(form, 'password')[0]?.autocomplete ?? '';
  const names = namesOf(form.attributes);
  return (
    (/regist|sign.?up/i.test(names) ? -4 : 0) +
    (/log.?[io]n|sign.?in|session/i.test(names) ? 2 : 0) +
    (autocomplete.includes('current-password') ? 2 : autocomplete.includes('new-password') ? -2 : 0) -
    fieldsOfType(form, 'text', 'email', 'tel').length / 10
  );
}

function isForEmail(field: Control): boolean {
  return field.type === 'email' || /mail/i.test(namesOf(field));
}

function usernameFieldOf(form: Form, password: Control, username: string): Control | undefined {
  const before = new Set(form.controls.slice(0, form.controls.indexOf(password)));
  const score = (field: Control): number =>
    (/username|email/.test(field.autocomplete ?? '') ? 2 : 0) +
    (isForEmail(field) || /user|log|ident|account/i.test(namesOf(field)) ? 2 : 0) +
    (before.has(field) ? 3 : 0) +
    // Some forms have a field for each, and take either.
    (isForEmail(field) === username.includes('@') ? 1 : 0);
  // Among equals, the one nearest the password.
  return best(fieldsOfType(form, 'text', 'email', 'tel').reverse(), score);
}

/** What a browser sends for a field that nobody touched. */
function untouchedValue(control: Control): string | undefined {
  if (['submit', 'button', 'reset', 'image', 'file'].includes(control.type)) return undefined;
  if (control.type !== 'checkbox' && control.type !== 'radio') return control.value ?? '';
  return 'checked' in control ? (control.value ?? 'on') : undefined;
}

/** Finds the login among a page's forms, and fills it in as a person who then presses Enter would. */
export function fillLoginForm(forms: Form[], username: string, password: string): FilledForm {
  // Two password fields are a sign-up or a change of password.
  const form = best(
    forms.filter((one) => fieldsOfType(one, 'password').length === 1),
    likelihoodOf,
  );
  const [passwordField] = form ? fieldsOfType(form, 'password') : [];
  if (!form || !passwordField)
    throw new Obstacle('the login page has no form with one password field', NO_FORM_FIX);

  const button = form.controls.find(({ type }) => type === 'submit');
  if ((button?.formmethod ?? form.attributes.method)?.trim().toLowerCase() !== 'post') {
    throw new Obstacle('the login form does not use POST, and we put no password in an address', NO_FORM_FIX);
  }
  const usernameField = usernameFieldOf(form, passwordField, username);
  if (!usernameField) throw new Obstacle('the login form has no field for the username', NO_FORM_FIX);

  const typed = new Map([
    [usernameField, username],
    [passwordField, password],
  ]);
  if (button) typed.set(button, button.value ?? '');
  const fields = form.controls.flatMap((control): FilledForm['fields'] => {
    const value = typed.get(control) ?? untouchedValue(control);
    return control.name && value !== undefined && !('disabled' in control) ? [[control.name, value]] : [];
  });
  return { action: (button?.formaction ?? form.attributes.action ?? '').trim(), fields };
}
