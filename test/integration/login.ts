const decode = (text) => text.replace(/&(?:amp|#0?38);/g, '&');
const attribute = (tag, name) => decode(new RegExp(`\\s${name}=(["'])(.*?)\\1`, 's').exec(tag)?.[2] ?? '');

/** The site answered 429. */
export class TurnedAway extends Error {}

const CSRF_HEADERS = { 'XSRF-TOKEN': 'x-xsrf-token', csrftoken: 'x-csrftoken' };

function fillIn(html, username, password) {
  const form = html.match(/<form.*?<\/form>/gs)?.find((each) => /type=["']password/.test(each));
  if (!form) throw new Error(`No login form in:\n${html}`);
  const body = new URLSearchParams();
  for (const input of form.match(/<input[^>]*>/g)) {
    const values = { hidden: attribute(input, 'value'), text: username, email: username, password };
    const value = values[attribute(input, 'type') || 'text'];
    if (value !== undefined) body.append(attribute(input, 'name'), value);
  }
  return { action: attribute(/<form[^>]*>/.exec(form)[0], 'action'), body };
}

/**
 * Tries the login that an answer's `signIn` describes, and keeps the session. It shares no code with the
 * checker's own driver, so it is a second opinion on that too.
 */
export async function signIn(endpoint, offer, password) {
  const { origin } = new URL(endpoint);
  const cookies = new Map();
  const bearer = {};

  async function visit(address, { headers, ...request } = {}) {
    const url = new URL(address, endpoint);
    if (url.origin !== origin) throw new Error(`The login left its origin for ${url}`);
    const cookie = [...cookies].map((pair) => pair.join('=')).join('; ');
    const response = await fetch(url, {
      ...request,
      redirect: 'manual',
      headers: { cookie, ...bearer, ...headers },
    });
    if (response.status === 429 || response.status >= 500) {
      const Kind = response.status === 429 ? TurnedAway : Error;
      throw new Kind(`${url.pathname} answered ${response.status}: ${await response.text()}`);
    }
    for (const line of response.headers.getSetCookie()) {
      const [, name, value] = /^([^=]+)=([^;]*)/.exec(line);
      if (value) cookies.set(name, value);
      else cookies.delete(name);
    }
    return {
      url,
      status: response.status,
      next: response.headers.get('location'),
      text: await response.text(),
    };
  }

  async function follow(address, request) {
    let page = await visit(address, request);
    for (let hops = 0; page.next && hops < 5; hops++) page = await visit(new URL(page.next, page.url));
    return page;
  }

  if (offer.json) {
    const { usernameField, passwordField, tokenField, encoding, pageUrl } = offer.json;
    const headers = { origin };
    if (pageUrl) headers.referer = (await follow(pageUrl)).url.href;
    for (const [cookie, header] of Object.entries(CSRF_HEADERS)) {
      if (cookies.has(cookie)) headers[header] = decodeURIComponent(cookies.get(cookie));
    }
    const fields = { [usernameField]: offer.username, [passwordField]: password };
    if (encoding !== 'form') headers['content-type'] = 'application/json';
    const body = encoding === 'form' ? new URLSearchParams(fields) : JSON.stringify(fields);
    const { text } = await visit(offer.url, { method: 'POST', headers, body });
    if (tokenField) bearer.authorization = `Bearer ${JSON.parse(text)[tokenField]}`;
  } else {
    const page = await follow(offer.url);
    const { action, body } = fillIn(page.text, offer.username, password);
    await follow(new URL(action, page.url), {
      method: 'POST',
      body,
      headers: { origin, referer: page.url.href },
    });
  }

  return {
    cookies,
    visit,
    async isSignedIn() {
      const { status, text } = await visit(offer.accountUrl);
      return status === 200 && text.includes(offer.accountText);
    },
  };
}
