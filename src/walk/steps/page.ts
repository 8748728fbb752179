import { valueIn } from '../../browse/entries.js';
import { type Filled, fillLogin, passwordFieldsOf, textFieldsOf } from '../../browse/fill.js';
import { Obstacle } from '../../browse/obstacle.js';
import type { Form } from '../../browse/page.js';
import type { Visited } from '../../browse/visited.js';
import { isPlainWords, plainPath } from '../../check/ask/storable-address.js';
import { filledIn, holdsPassword } from '../site/placeholders.js';
import type { Fields, PageStep } from '../site/site.js';
import { formsFor, newFieldsOf, typedInto } from './choose-form.js';
import type { Passage } from './passage.js';

const MOST_LISTED = 8;
const NAME_THE_PAGE =
  'Name the page that has the form. If a script draws or sends it, give the request instead: { url, json }.';

function listOfNames(controls: { name: string }[], { secrets }: Passage): string[] {
  const names = [...new Set(controls.map(({ name }) => name))].filter((name) => name !== '');
  return names
    .slice(0, MOST_LISTED)
    .map((name) => (name.length <= 60 && isPlainWords(secrets, name) ? name : '…'));
}

async function whatItHas(page: Visited, passage: Passage): Promise<string> {
  const { forms } = await page.page();
  const listed = forms.slice(0, MOST_LISTED).map(({ attributes, controls }) => {
    const target = plainPath(passage.secrets, URL.parse(attributes.action ?? '', page.url.href) ?? page.url);
    const names = listOfNames(
      controls.filter(({ type }) => type !== 'hidden'),
      passage,
    );
    return `one to ${target} with ${names.join(', ') || 'no fields'}`;
  });
  return forms.length === 0 ? 'It has no form at all' : `Its forms: ${listed.join('; ')}`;
}

/** `isLast`: no later step could send the password. */
async function fill(page: Visited, fields: Fields, passage: Passage, isLast: boolean): Promise<Filled> {
  const { way, values, secrets, passwordSent } = passage;
  const { forms } = await page.page();
  const login = way.kind === 'signIn' && fillLogin(forms, values.username, values.password);
  if (login) return login;

  const needsPassword = isLast && !passwordSent && way.kind !== 'keepPassword';
  const takesPassword = (form: Form): boolean => holdsPassword(fields) || newFieldsOf(form).length > 0;
  const [form, other] = formsFor(way.kind, needsPassword ? forms.filter(takesPassword) : forms, fields);
  if (form && !other) return { form, typed: typedInto(form, way.kind, values) };
  const wanted = !needsPassword
    ? 'that we can send'
    : way.kind === 'signIn'
      ? 'with one password field'
      : 'for a new password';
  throw new Obstacle(
    `${plainPath(secrets, page.url)} has ${other ? 'several forms that fit' : `no form ${wanted}`}. ${await whatItHas(page, passage)}`,
    other ? 'Choose one by naming one of its fields: { page: ..., fields: { NAME: VALUE } }.' : NAME_THE_PAGE,
  );
}

/** Fills in a form of an open page, and sends it. */
export async function sendForm(
  page: Visited,
  fields: Fields,
  passage: Passage,
  isLast: boolean,
): Promise<Visited> {
  const { visitor, values, secrets } = passage;
  const where = plainPath(secrets, page.url);
  if (page.status >= 400)
    throw new Obstacle(
      `${where} answered ${page.status}`,
      'Check the path, and that the account may open it.',
    );
  const { form, typed } = await fill(page, fields, passage, isLast);
  for (const [name, value] of Object.entries(filledIn(fields, values))) typed.set(name, value);

  const untouched = form.controls.filter((one) => !typed.has(one) && !typed.has(one.name) && !one.disabled);
  const empty = untouched.filter((one) =>
    one.type === 'checkbox' ? !('checked' in one.attributes) : one.type !== 'select' && valueIn(one) === '',
  );
  passage.leftEmpty.push(
    ...listOfNames(
      empty.filter(({ attributes }) => 'required' in attributes),
      passage,
    ),
  );
  passage.forms.push(page);
  const reply = await visitor.submit(page, { form, typed }, where);
  passage.passwordSent ||= [...typed.values()].includes(values.password);
  return reply;
}

/** A row that stays as it was proves nothing if the form was turned away, so that must be ruled out. */
async function requireSaved({ url, fields = {} }: PageStep, reply: Visited, passage: Passage): Promise<void> {
  const { visitor, secrets, values } = passage;
  const where = plainPath(secrets, url);
  const invalid = (await reply.page()).forms
    .flatMap(({ controls }) => controls)
    .filter(({ attributes }) => attributes['aria-invalid'] === 'true');
  const given = filledIn(fields, values);
  const again = Object.keys(given).length > 0 ? await visitor.follow({ url }, where) : undefined;
  const shown = (await again?.page())?.forms.flatMap(textFieldsOf) ?? [];
  const lost = shown.filter(
    (field) => Object.hasOwn(given, field.name) && valueIn(field) !== given[field.name],
  );
  if (invalid.length + lost.length === 0) return;
  throw new Obstacle(
    `the form at ${where} was not saved: look at ${listOfNames([...invalid, ...lost], passage).join(', ')}`,
    'Under "fields", give values that the form takes, and write them as it shows them afterwards.',
  );
}

export async function takePage(step: PageStep, passage: Passage, isLast: boolean): Promise<Visited> {
  const { way, visitor, secrets, page: standingOn } = passage;
  passage.page = undefined;
  // A form that the step before led to may not be shown a second time.
  const page =
    standingOn?.url.href === step.url.href
      ? standingOn
      : await visitor.follow({ url: step.url }, plainPath(secrets, step.url));
  // A refused password leads back to the login, where sending it again would count as another failure.
  const isLoginAgain = async (): Promise<boolean> =>
    (await page.page()).forms.some((form) => passwordFieldsOf(form).length > 0);
  if (way.kind === 'signIn' && passage.passwordSent && (await isLoginAgain())) return page;

  const reply = await sendForm(page, step.fields ?? {}, passage, isLast);
  if (way.kind === 'keepPassword' && reply.status < 400) await requireSaved(step, reply, passage);
  return reply;
}
