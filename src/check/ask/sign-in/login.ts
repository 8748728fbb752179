import { barrierIn, captchaIn, lockOutIn, type Shown } from './barriers.js';
import { type FilledForm, fillLoginForm } from './login-form.js';
import { Obstacle } from './obstacle.js';
import { type Offer, refuseEcho } from './offer.js';
import { onOwnOrigin } from './own-origin.js';
import { readPage } from './page.js';
import { type Grounds, type Visited, Visitor } from './visitor.js';

export type Tried =
  | { signedIn: true }
  /** `seen` is a clause with the statuses. `lockOut` bars any password; `barrier` may have barred the right one. */
  | { signedIn: false; seen: string; lockOut: Obstacle | undefined; barrier: Obstacle | undefined };

interface Submitted {
  /** The login page, if there was one. */
  before?: Shown;
  reply: Visited;
  /** For the account page. */
  headers?: Record<string, string>;
}

function jsonIn(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

async function shown({ body }: Visited): Promise<Shown> {
  return { ...(await readPage(body)), source: body };
}

function formEncoded(fields: FilledForm['fields'], latin1: boolean): string {
  if (!latin1) return new URLSearchParams(fields).toString();
  const encode = (text: string): string =>
    text.replace(
      /[^\w.*-]/g,
      (character) => `%${Buffer.from(character, 'latin1').toString('hex').toUpperCase()}`,
    );
  return fields.map((field) => field.map(encode).join('=')).join('&');
}

/** A name with dots may be a path into the reply, such as `data.token`. */
function tokenIn(reply: unknown, field: string): string | undefined {
  const at = (value: unknown, name: string): unknown =>
    (value as Record<string, unknown> | undefined)?.[name];
  const token = at(reply, field) ?? field.split('.').reduce(at, reply);
  return typeof token === 'string' && /^[ -~]{1,8192}$/.test(token)
    ? token.replace(/^Bearer /, '')
    : undefined;
}

/** A site's real login. A try that cannot be made throws an `Obstacle`. */
export class Login {
  constructor(
    private readonly offer: Offer,
    private readonly grounds: Grounds,
  ) {}

  /** The control: whether the account's text is shown to someone who has not signed in. */
  async isOpenToAll(): Promise<boolean> {
    return this.#showsAccount(await this.#accountPage(new Visitor(this.grounds)));
  }

  async try(password: string): Promise<Tried> {
    const visitor = new Visitor(this.grounds);
    const { json, accountText } = this.offer;
    refuseEcho(accountText, [password]);
    const { before, reply, headers } = json
      ? await this.#postJson(visitor, json, password)
      : await this.#postForm(visitor, password);

    // Statuses, cookies and redirects after a sign-in differ between products. Only this holds for all.
    const account = await this.#accountPage(visitor, headers);
    if (account.status === 200 && (await this.#showsAccount(account))) return { signedIn: true };

    const after = await shown(reply);
    const accountAnswer =
      account.status === 200 ? 'did not show "accountText"' : `answered ${account.status}`;
    return {
      signedIn: false,
      seen: `the login answered ${reply.status}, and the account page then ${accountAnswer}`,
      lockOut: lockOutIn(before, after),
      barrier: barrierIn(before, after),
    };
  }

  async #postForm(visitor: Visitor, password: string): Promise<Submitted> {
    const { url, username, accountText } = this.offer;
    const page = await visitor.follow({ url }, 'the login page');
    const before = await shown(page);
    if (page.status >= 400 && before.forms.length === 0) {
      const fix = 'Check "url", and that no firewall stands between us and the login.';
      throw captchaIn(before) ?? new Obstacle(`the login page answered ${page.status}`, fix);
    }
    const { action, fields } = fillLoginForm(before.forms, username, password);
    refuseEcho(accountText, fields.flat());

    const base = (action && before.base && URL.parse(before.base, page.url.href)) || page.url;
    const reply = await visitor.follow(
      {
        url: onOwnOrigin(action, base, this.grounds.endpoint, "the login form's action"),
        body: { type: 'application/x-www-form-urlencoded', text: formEncoded(fields, page.latin1) },
        referer: page.url,
      },
      'the login',
    );
    return { before, reply };
  }

  async #postJson(visitor: Visitor, json: NonNullable<Offer['json']>, password: string): Promise<Submitted> {
    const { url, username } = this.offer;
    const text = JSON.stringify({ [json.usernameField]: username, [json.passwordField]: password });
    const headers = { accept: 'application/json, */*;q=0.5' };
    const reply = await visitor.follow(
      { url, body: { type: 'application/json', text }, referer: new URL('/', url), headers },
      'the login',
    );
    const token = json.tokenField && tokenIn(jsonIn(reply.body), json.tokenField);
    return { reply, headers: token ? { authorization: `Bearer ${token}` } : {} };
  }

  /** Asked for in one way by the control and by every try, so that only the sign-in can make them differ. */
  #accountPage(visitor: Visitor, headers?: Record<string, string>): Promise<Visited> {
    const { accountUrl, json } = this.offer;
    const accept = json && { accept: 'application/json, text/html;q=0.9, */*;q=0.5' };
    return visitor.fetch({ url: accountUrl, headers: { ...accept, ...headers } }, 'the account page');
  }

  /** The text may be written with entities or JSON's escapes, or run over several lines and tags. */
  async #showsAccount({ body }: Visited): Promise<boolean> {
    const { accountText } = this.offer;
    const unescaped = body.replace(/\\u([0-9a-f]{4})|\\(["\\/])/gi, (_, code, plain) =>
      code ? String.fromCharCode(Number.parseInt(code, 16)) : plain,
    );
    return (
      body.includes(accountText) ||
      unescaped.includes(accountText) ||
      (await readPage(body)).text.includes(accountText)
    );
  }
}
