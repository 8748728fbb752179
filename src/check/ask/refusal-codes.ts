// Our advice for each `code` that an endpoint may give with a refusal. The endpoint's own text is never shown.
const REFUSALS = {
  'no-secret': [
    'it has no signing secret',
    "Give it this site's signing secret as SALTEDHASHED_SECRET, or on the plugin's settings page, and restart it.",
  ],
  'bad-setting': [
    'one of its settings cannot be used',
    "SALTEDHASHED_WRONG_PASSWORDS is none, one or all. SALTEDHASHED_OFFER is a JSON object, and its username is the test account's own name or address.",
  ],
  'password-refused': [
    "the site's rules refuse the password",
    'Let the rules take 20 random characters with both letter cases, a digit and "!".',
  ],
  'account-taken': [
    "someone else's account has the test account's name or address",
    'Find out whose it is, and rename or delete it. The endpoint then makes its own.',
  ],
  'account-has-rights': [
    'the test account has rights, or would get some by default',
    'Take them away, or delete the account. If every new user gets a role, see the page for your product.',
  ],
  'account-disabled': [
    'an administrator has disabled the test account',
    'Enable it again, or delete it. The endpoint never undoes that decision.',
  ],
  'account-not-made': [
    'the test account could not be made',
    'Your users probably have required fields that the endpoint cannot fill. Give their values in SALTEDHASHED_ACCOUNT, ' +
      "or as your product's set-up page says. The server's log may name the field.",
  ],
  'may-hold-pepper': [
    'it cannot show that the stored string holds no pepper',
    'A hash made with a real pepper must not leave your machines. Judge the site there, with `saltedhashed walk` and SALTEDHASHED_PEPPER.',
  ],
  'login-disagrees': [
    "the site's own login code does not accept the string that was stored",
    'Your login checks passwords in a way of its own, so that string proves nothing. Judge the real forms with `saltedhashed walk`.',
  ],
  'site-not-supported': [
    'it cannot serve this site safely',
    "The server's log says why. `saltedhashed endpoint` serves any site through its own pages.",
  ],
  'step-failed': [
    'it could not sign in, change the password or read the row, by its site file',
    'The output of `saltedhashed endpoint` says which step failed, and what to do.',
  ],
} satisfies Record<string, [because: string, fix: string]>;

/** These two need no advice beyond what their statuses get. */
export type RefusalCode = keyof typeof REFUSALS | 'bad-signature' | 'bad-request';

export function adviceForRefusal(code: string | undefined): [because: string, fix: string] | undefined {
  return code && Object.hasOwn(REFUSALS, code) ? REFUSALS[code as keyof typeof REFUSALS] : undefined;
}
