// Tells a page's forms and fields apart, as a password manager does.
import type { Typed } from './entries.js';
import type { Attributes, Control, Form } from './page.js';

export interface Filled {
  form: Form;
  typed: Typed;
}

export function namesOf({ attributes }: { attributes: Attributes }): string {
  return ['name', 'id', 'class', 'action'].map((key) => attributes[key]?.slice(0, 250) ?? '').join(' ');
}

/** Sites set traps for robots in fields that no person would reach. */
function isReachable({ attributes }: Control): boolean {
  const hidden = 'hidden' in attributes || /display: ?none|visibility: ?hidden/.test(attributes.style ?? '');
  return !hidden && attributes['aria-hidden'] !== 'true' && attributes.tabindex !== '-1';
}

function fieldsOfType({ controls }: Form, ...types: string[]): Control[] {
  return controls.filter((one) => one.name && types.includes(one.type) && !one.disabled && isReachable(one));
}

export function passwordFieldsOf(form: Form): Control[] {
  return fieldsOfType(form, 'password');
}

export function textFieldsOf(form: Form): Control[] {
  return fieldsOfType(form, 'text', 'email', 'tel');
}

/** Those with the highest score, in their order. */
export function best<T>(candidates: T[], scoreOf: (candidate: T) => number): T[] {
  const scores = candidates.map(scoreOf);
  const highest = Math.max(...scores);
  return candidates.filter((_, index) => scores[index] === highest);
}

export function isForEmail(field: Control): boolean {
  return field.type === 'email' || /mail/i.test(namesOf(field));
}

function usernameFieldOf(form: Form, username: string): Control | undefined {
  const [password] = passwordFieldsOf(form);
  const before = new Set(form.controls.slice(0, password && form.controls.indexOf(password)));
  const score = (field: Control): number => {
    const forEmail = isForEmail(field);
    return (
      (/username|email/.test(field.attributes.autocomplete ?? '') ? 2 : 0) +
      (forEmail || /user|log|ident|account/i.test(namesOf(field)) ? 2 : 0) +
      (before.has(field) ? 3 : 0) +
      // Some forms have a field for each, and take either.
      (forEmail === username.includes('@') ? 1 : 0)
    );
  };
  // Among equals, the one nearest the password.
  return best(textFieldsOf(form), score).at(-1);
}

export function isSignUp(form: Form): boolean {
  return /regist|sign.?up/i.test(namesOf(form));
}

/** A page may hold a sign-up form too. Sending that one would make an account, so it ranks last. */
function likenessToLogin(form: Form): number {
  const autocomplete = passwordFieldsOf(form)[0]?.attributes.autocomplete ?? '';
  return (
    (isSignUp(form) ? -4 : 0) +
    (/log.?[io]n|sign.?in|session/i.test(namesOf(form)) ? 2 : 0) +
    (autocomplete.includes('current-password') ? 2 : autocomplete.includes('new-password') ? -2 : 0) -
    textFieldsOf(form).length / 10
  );
}

/** Finds the login among a page's forms. Two password fields are a sign-up or a change of password. */
export function fillLogin(forms: Form[], username: string, password: string): Filled | undefined {
  const logins = forms.filter((one) => passwordFieldsOf(one).length === 1);
  const [form] = best(logins, likenessToLogin);
  if (!form) return undefined;
  const typed: Typed = new Map(passwordFieldsOf(form).map((field) => [field, password]));
  const usernameField = usernameFieldOf(form, username);
  if (usernameField) typed.set(usernameField, username);
  return { form, typed };
}
