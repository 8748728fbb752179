// The two kinds of login that an endpoint can offer: a page's form, and the request that a script sends.
import { setImmediate as yieldToIo } from 'node:timers/promises';
import { barrierIn } from '../../../browse/barriers.js';
import { valueIn } from '../../../browse/entries.js';
import { fillLogin } from '../../../browse/fill.js';
import { Obstacle } from '../../../browse/obstacle.js';
import { urlEncoded } from '../../../browse/submission.js';
import type { Visited } from '../../../browse/visited.js';
import type { Grounds } from '../../../browse/visitor.js';
import { type Enter, Login } from './login.js';
import { type JsonLogin, type Offer, refuseEcho } from './offer.js';

const NO_FORM_FIX =
  'Point "url" at the page whose form has the username and the password. If a script does the signing in, ' +
  'point it at the address that the script calls, and add "json". The integrations take both in SALTEDHASHED_OFFER.';

async function whyNoForm(page: Visited): Promise<Obstacle> {
  if (page.status < 400)
    return new Obstacle('the login page has no form with one password field', NO_FORM_FIX);
  const fix = 'Check "url", and that no firewall stands between us and the login.';
  const barrier = await barrierIn({ reply: page, others: [], usual: [], passedBefore: false });
  return barrier ?? new Obstacle(`the login page answered ${page.status}`, fix);
}

function byForm({ url, username, accountText }: Offer): Enter {
  return async (visitor, password) => {
    const page = await visitor.follow({ url }, 'the login page');
    const filled = fillLogin((await page.page()).forms, username, password);
    if (!filled) throw await whyNoForm(page);
    if (filled.typed.size < 2)
      throw new Obstacle('the login form has no field for the username', NO_FORM_FIX);
    await yieldToIo();
    const fields = filled.form.controls.filter(({ type }) => type !== 'submit');
    refuseEcho(accountText, [password, ...fields.flatMap((field) => [field.name, valueIn(field)])]);
    return { forms: [page], reply: await visitor.submit(page, filled, 'the login') };
  };
}

function byScript({ url, username, accountText }: Offer, json: JsonLogin): Enter {
  return async (visitor, password) => {
    const { usernameField, passwordField, tokenField, encoding, pageUrl } = json;
    refuseEcho(accountText, [password]);
    const page = pageUrl && (await visitor.follow({ url: pageUrl }, 'the login page'));
    const fields = { [usernameField]: username, [passwordField]: password };
    const body =
      encoding === 'form'
        ? await urlEncoded(Object.entries({ grant_type: 'password', ...fields }))
        : { type: 'application/json', content: JSON.stringify(fields) };
    const referer = page?.url ?? new URL('/', url);
    const reply = await visitor.follow(
      { url, body, referer, byScript: true, typed: [password] },
      'the login',
    );
    if (tokenField) visitor.bear(reply.token(tokenField));
    return { forms: page ? [page] : [], reply };
  };
}

export function offeredLogin(offer: Offer, grounds: Grounds): Login {
  const { json, accountUrl: url, accountText: text } = offer;
  return new Login(
    json ? byScript(offer, json) : byForm(offer),
    { url, text, byScript: Boolean(json) },
    grounds,
  );
}
