// One source for validation, for the handlers' types and for the OpenAPI document.
import { type TNull, type TSchema, type TUnion, Type } from 'typebox';
import { GRADES, OUTCOMES, TEST_RESULTS } from '../../check/report.js';
import { CONDITIONS } from '../../sites/condition.js';
import { FILTERS, ORDERS } from '../../sites/survey.js';
import { ALERT_EVENTS, ID_PATTERN, WEBHOOK_FORMATS } from '../../store/records.js';

function nullable<Schema extends TSchema>(schema: Schema, description: string): TUnion<[Schema, TNull]> {
  return Type.Union([schema, Type.Null()], { description });
}

export const Time = Type.String({ format: 'date-time' });
export const Role = Type.Enum(['owner', 'member'], { type: 'string' });
const Grade = Type.Enum([...GRADES], { type: 'string' });

const Finding = Type.Object({
  code: Type.String({ description: 'A stable name for the kind of finding.' }),
  title: Type.String({ description: 'That kind in a few words.' }),
  message: Type.String({ description: 'What we saw.' }),
  fix: Type.String({ description: 'What to do.' }),
});

const Test = Type.Object({
  id: Type.String({ description: 'A stable name for the test.' }),
  title: Type.String(),
  result: Type.Enum([...TEST_RESULTS], { type: 'string' }),
});

const SignIn = Type.Object({
  verified: Type.Boolean({
    description: 'The right password signed in, before and after a wrong one that did not.',
  }),
  path: Type.String({ description: "The login's path, without its query." }),
});

export const Check = Type.Object(
  {
    id: Type.String(),
    checkedAt: Time,
    outcome: Type.Enum([...OUTCOMES], { type: 'string' }),
    grade: nullable(Grade, 'Null unless the outcome is passed or failed.'),
    algorithm: nullable(Type.String(), 'Such as argon2id, scrypt, bcrypt or pbkdf2.'),
    parameters: Type.Object(
      {},
      { additionalProperties: true, description: "The algorithm's cost settings." },
    ),
    policy: Type.String({ description: 'The version of the grading policy.' }),
    findings: Type.Array(Finding, { description: 'Each has a code, a title, a message and a fix.' }),
    tests: Type.Array(Test, {
      description:
        'Each has an id, a title and a result: passed, failed or not-tested. Empty for older checks.',
    }),
    signIn: nullable(
      SignIn,
      'Whether sign-in was verified, and at which path. Null when the endpoint offered none.',
    ),
  },
  { title: 'Check' },
);

const endpointPath = Type.String({ description: "A path on the site's own origin, such as /saltedhashed." });
const published = Type.Boolean({ description: 'Whether the public may see a pass. True at first.' });
const paused = Type.Boolean({ description: 'A paused site is not checked and shows no pass.' });
const reminders = Type.Boolean({
  description: 'Whether the team is reminded weekly while checks do not pass. True at first.',
});
const alertWebhookUrl = nullable(
  Type.String(),
  'Where alerts are posted, besides being mailed to the owner and the members. A read-only token reads null.',
);
const alertWebhookFormat = Type.Enum([...WEBHOOK_FORMATS], {
  type: 'string',
  description: 'The body that the webhook gets. Left out, a URL on a new host gets the format that suits it.',
});

export const Site = Type.Object(
  {
    id: Type.String(),
    role: Role,
    baseUrl: Type.String(),
    host: Type.String({ description: 'With the port, when that is not the default.' }),
    endpointPath,
    ownershipToken: nullable(
      Type.String(),
      'Serve it as a line of /.well-known/saltedhashed.txt, or in a TXT record at _saltedhashed.<host>. Null only for a read-only token.',
    ),
    ownership: Type.Enum(['unproven', 'proven', 'lapsed'], { type: 'string' }),
    ownershipMethod: nullable(
      Type.Enum(['dns', 'https', 'http'], { type: 'string' }),
      'Where the token was last found.',
    ),
    published,
    paused,
    reminders,
    suspended: Type.Boolean({ description: 'Set by the operator of the service.' }),
    alertWebhookUrl,
    alertWebhookFormat,
    condition: Type.Enum([...CONDITIONS], {
      type: 'string',
      description: 'How the site stands. Where several apply, the one to deal with first.',
    }),
    needsAttention: Type.Boolean({ description: 'False only for checking, paused and passing.' }),
    grade: nullable(Grade, 'From the latest conclusive check, so it outlasts an outage.'),
    confirmed: Type.Boolean({ description: 'Whether the public sees a pass now.' }),
    confirmedUntil: nullable(Time, 'When that pass runs out, unless a check renews it.'),
    signInVerified: Type.Boolean({ description: 'Whether that pass carries the mark "sign-in verified".' }),
    checkPending: Type.Boolean({ description: 'A check is running, or about to.' }),
    nextCheckAt: nullable(Time, 'Null while a check is pending, or none is planned.'),
    latestCheck: nullable(Check, 'Null until the present endpoint has been checked.'),
    statusUrl: Type.String(),
    badgeUrl: Type.String(),
    createdAt: Time,
  },
  { title: 'Site' },
);

export const SigningSecret = Type.Object(
  {
    signingSecret: Type.String({
      description: "Signs this site's challenges and webhooks as Standard Webhooks.",
    }),
  },
  { title: 'SigningSecret' },
);

export const CreatedSite = Type.Object(
  { ...Site.properties, ...SigningSecret.properties },
  { title: 'Site and SigningSecret' },
);

export const NewSite = Type.Object(
  {
    baseUrl: Type.String({ description: 'Such as https://example.com. With no scheme, https is assumed.' }),
    endpointPath,
  },
  { additionalProperties: false },
);

export const SiteChanges = Type.Object(
  {
    baseUrl: Type.Optional(
      Type.String({
        description:
          'A new address. The checks and the secret stay. The proof and the pass end, and the public history starts again.',
      }),
    ),
    endpointPath: Type.Optional(
      Type.String({ description: 'A new path. The pass ends, and the public history starts again.' }),
    ),
    published: Type.Optional(published),
    paused: Type.Optional(paused),
    reminders: Type.Optional(reminders),
    alertWebhookUrl: Type.Optional(alertWebhookUrl),
    alertWebhookFormat: Type.Optional(alertWebhookFormat),
  },
  { additionalProperties: false },
);

export const Alert = Type.Object(
  {
    id: Type.String(),
    createdAt: Time,
    event: Type.Enum([...ALERT_EVENTS], { type: 'string' }),
    title: Type.String(),
    findings: Check.properties.findings,
    channel: Type.Enum(['email', 'webhook'], { type: 'string' }),
    recipient: nullable(
      Type.String(),
      'The address that a mail went to, or is to go to, while its holder has the site.',
    ),
    state: Type.Enum(['pending', 'sending', 'delivered', 'failed'], { type: 'string' }),
    attempts: Type.Integer(),
    lastError: nullable(Type.String(), 'Why the latest attempt failed.'),
  },
  { title: 'Alert' },
);

export const SiteId = Type.Object({ id: Type.String() });

export const PageQuery = Type.Object({
  cursor: Type.Optional(Type.String({ pattern: ID_PATTERN, description: 'The "next" of the page before.' })),
  limit: Type.Optional(
    Type.Integer({ minimum: 1, maximum: 100, description: 'From 1 to 100, which is the default.' }),
  ),
});

export const SiteQuery = Type.Object({
  condition: Type.Optional(Type.Enum([...FILTERS], { type: 'string', description: 'Only such sites.' })),
  q: Type.Optional(Type.String({ maxLength: 2000, description: 'An address, or a part of a host.' })),
  order: Type.Optional(
    Type.Enum([...ORDERS], { type: 'string', description: 'Oldest first by default, or most urgent first.' }),
  ),
  cursor: Type.Optional(
    Type.String({ pattern: '^([0-9]{2})?[0-9a-f]{32}$', description: 'The "next" of the page before.' }),
  ),
  limit: PageQuery.properties.limit,
});

export const Summary = Type.Object(
  {
    total: Type.Integer(),
    needAttention: Type.Integer(),
    conditions: Type.Object(Object.fromEntries(CONDITIONS.map((one) => [one, Type.Integer()])), {
      description: 'How many sites are in each condition.',
    }),
  },
  { title: 'Summary' },
);

export function pageOf(item: TSchema & { title?: string }): TSchema {
  return Type.Object(
    {
      items: Type.Array(item),
      next: nullable(Type.String(), 'The cursor of the following page; null on the last.'),
    },
    { title: `{ items: ${item.title}[], next }` },
  );
}

export const Nothing = Type.Null({ title: 'no body' });

export const Problem = Type.Object(
  {
    type: Type.String(),
    title: Type.String(),
    status: Type.Integer(),
    detail: Type.String({ description: 'What happened, and what to do.' }),
    field: Type.Optional(Type.String({ description: 'The field of the request that is at fault.' })),
  },
  { title: 'Problem' },
);
