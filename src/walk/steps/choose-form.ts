// Which of a page's forms a way means, and what to type into it.
import { defaultButtonOf, type Typed, valueIn } from '../../browse/entries.js';
import { best, isForEmail, isSignUp, namesOf, passwordFieldsOf, textFieldsOf } from '../../browse/fill.js';
import type { Control, Form } from '../../browse/page.js';
import { isPosted } from '../../browse/submission.js';
import type { Values } from '../site/placeholders.js';
import type { Fields, Way } from '../site/site.js';

const DESTRUCTIVE =
  /delet|destroy|remove|deactivat|revoke|close.?account|cancel.?(?:my.)?account|log.?out|sign.?out/i;
/** "placeholder" and "bold" are not old. */
const CURRENT = /(?<![hb])old|curr|exist|previous/i;
const USERNAME =
  /(?:^|\W)(?:e-?mail\w*|\w*_email\d?|user_?(?:name|login|id)?|login\w*|identi\w+|account)\]?$/i;

/** An account page often has a form that deletes the account, and asks for the password too. */
function isDestructive(form: Form): boolean {
  const button = defaultButtonOf(form);
  const method = form.controls.find(({ name }) => name === '_method')?.attributes.value;
  const { value, formaction } = button?.attributes ?? {};
  return DESTRUCTIVE.test([namesOf(form), method, button?.name, button?.text, value, formaction].join(' '));
}

function currentFieldsOf(form: Form): Control[] {
  const all = passwordFieldsOf(form);
  const marked = all.filter(({ name, attributes }) => CURRENT.test(`${name} ${attributes.autocomplete}`));
  if (marked.length > 0) return marked;
  const saysNew = all.map(({ name }) => /new/i.test(name));
  return all.length === 3 || (saysNew[0] === false && saysNew[1]) ? all.slice(0, 1) : [];
}

export function newFieldsOf(form: Form): Control[] {
  const current = new Set(currentFieldsOf(form));
  return passwordFieldsOf(form).filter((field) => !current.has(field));
}

function usernameFieldsOf(form: Form): Control[] {
  const isForUsername = ({ type, name, attributes: { autocomplete = '' } }: Control): boolean =>
    type === 'email' || /username|email/.test(autocomplete) || USERNAME.test(name);
  return textFieldsOf(form).filter((field) => isForUsername(field) && valueIn(field) === '');
}

/** Many a page has a login in its header. */
function isLogin(form: Form): boolean {
  if (passwordFieldsOf(form).length !== 1 || usernameFieldsOf(form).length === 0 || isSignUp(form))
    return false;
  return newFieldsOf(form).length === 0 || /log.?[io]n|sign.?in|session/i.test(namesOf(form));
}

/** The forms that fit a way best. Only if there is just one is it known which to send. */
export function formsFor(kind: Way['kind'], forms: Form[], fields: Fields): Form[] {
  const usable = forms.filter((form) => isPosted(form) && !isDestructive(form) && !isLogin(form));
  return best(usable, (form) => {
    const names = new Set(form.controls.map(({ name }) => name));
    const given = Object.keys(fields).filter((name) => names.has(name)).length;
    if (kind === 'keepPassword') return given;
    const asksForName = passwordFieldsOf(form).length === 0 && usernameFieldsOf(form).length > 0;
    const makesAccount = kind === 'newAccount' && isSignUp(form);
    return (
      8 * given + (newFieldsOf(form).length > 0 ? 4 : 0) + (makesAccount ? 2 : 0) + (asksForName ? 1 : 0)
    );
  });
}

/** A sign-up may want both a name and an address, and one is made from the other. */
function nameFor(field: Control, username: string): string {
  if (isForEmail(field)) return username.includes('@') ? username : `${username}@example.com`;
  return username.replace(/@.*|\W/g, '');
}

export function typedInto(form: Form, kind: Way['kind'], { username, password, current }: Values): Typed {
  const typed: Typed = new Map(currentFieldsOf(form).map((field) => [field, current]));
  for (const field of newFieldsOf(form))
    if (kind !== 'keepPassword' || 'required' in field.attributes) typed.set(field, password);

  const empty = usernameFieldsOf(form);
  if (kind === 'newAccount') for (const field of empty) typed.set(field, nameFor(field, username));
  else if (passwordFieldsOf(form).length > 0) return typed;
  const fitting = empty.filter(({ type }) => type !== 'email' || username.includes('@'));
  const [field] = best(fitting, (one) => Number(isForEmail(one) === username.includes('@')));
  return field ? typed.set(field, username) : typed;
}
