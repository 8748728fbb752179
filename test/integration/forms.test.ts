// Each page is filled in and sent twice: by Chromium, with Enter, and by our visitor. The server must see the same.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { fillLogin } from '../../src/browse/fill.js';
import { Visitor } from '../../src/browse/visitor.js';
import { OutboundClient } from '../../src/net/client.js';
import { launchChromium } from '../support/browser.js';

const PASSWORD = 'aB3!\'"& <x>\\ü%41+$qAb:~*z';
const FIELDS = '<input name="user"><input type="password" name="pass">';
const form = (inside, attributes = '') =>
  `<form method="post" action="/in" ${attributes}>${FIELDS}${inside}<button>Go</button></form>`;
const MULTIPART = 'enctype="multipart/form-data"';
const BEYOND_LATIN =
  '<input type="hidden" name="utf8&#x17c;" value="&#x2713;&#x1f511;&#x17c;"><input type="hidden" name="_charset_">';

/** The page, and the character set that its header names. */
const PAGES = {
  'a plain form': [form('')],
  multipart: [
    form(
      '<input type="hidden" name="$ACTION_ID_1"><input name=\'a"b\' value="c"><input type="file" name="photo">',
      MULTIPART,
    ),
  ],
  'plain text': [form('<input type="file" name="photo">', 'enctype="text/plain"')],
  'a file field with no file': [form('<input type="file" name="photo">')],
  'ISO-8859-2 in the header': [form(BEYOND_LATIN), 'iso-8859-2'],
  'windows-1250 in a meta tag': [
    `<!-- <meta charset="koi8-r"> --><meta charset="windows-1250">${form(BEYOND_LATIN)}`,
    '',
  ],
  'Latin-1, which is windows-1252': [form('<input type="hidden" name="price" value="&euro;">'), 'latin1'],
  'accept-charset': [form(BEYOND_LATIN, 'accept-charset="nonsense ISO-8859-2 utf-8"')],
  'multipart in a legacy charset': [form(BEYOND_LATIN, MULTIPART), 'windows-1250'],
  GBK: [form(BEYOND_LATIN), 'gbk'],
  selects: [
    form(`<select name="text"><option>  New\n York <option>b</select>
      <select name="last"><option selected>a<option selected value="">b</select>
      <select name="enabled"><option disabled>a<optgroup disabled><option>b</optgroup><option>c</select>
      <select name="none"><option selected disabled>a<option>b</select>
      <select name="many" multiple><option selected>a<option>b<option selected>c</select>
      <select name="list" size="3"><option>a</select><select name="empty"></select>`),
  ],
  textareas: [
    form(
      '<textarea name="a">\none\r\ntwo &amp; <b>three</b>\n</textarea><textarea name="b" value="no" dirname="b.dir"></textarea>',
    ),
  ],
  'an image button': [
    `<form method="post" action="/in">${FIELDS}<input type="image" name="go" alt="Go"><input type="submit" name="other"></form>`,
  ],
  "a button's own settings": [
    `<form action="/elsewhere">${FIELDS}<button type="button" name="show">Show</button><button name="go" value="1" formmethod="POST" formaction="/in?by=button" formenctype="multipart/form-data">Go</button></form>`,
  ],
  'disabled fieldsets': [
    form(`<fieldset disabled><legend><input name="first" value="1"></legend><legend><input name="second"></legend><input name="in">
      <fieldset><legend><input name="nested"></legend></fieldset></fieldset><input name="off" disabled><input name="after" readonly>`),
  ],
  'boxes and radios': [
    form(
      '<input type="checkbox" name="a" checked><input type="checkbox" name="b"><input type="radio" name="r" value="1" checked><input type="radio" name="r" value="2" checked>',
    ),
  ],
  'values that a browser tidies': [
    form(
      '<input type="hidden" name="h" value="a\nb"><input type="search" name="s" value="a\nb"><input type="url" name="u" value=" http://a.example "><input type="number" name="n" value="x"><input type="range" name="r"><input type="color" name="c">',
    ),
  ],
  'fields outside the form, and a form inside it': [
    `<input form="f" name="before" value="1" type="hidden">${form('<template><form></form><input name="t"></template><form action="/inner"><input type="hidden" name="gone" form="">', 'id="f"')}`,
  ],
};

let browser;
let server;
let url;
const posts = [];

beforeAll(async () => {
  server = createServer(async (request, response) => {
    if (request.method !== 'POST') {
      const [html = '', charset = 'utf-8'] = PAGES[decodeURIComponent(request.url.slice(1))] ?? [];
      return response
        .setHeader('content-type', `text/html${charset && `; charset=${charset}`}`)
        .end(`<!doctype html>${html}`);
    }
    const { headers } = request;
    const boundary = /boundary=(.*)/.exec(headers['content-type'])?.[1] ?? 'no boundary';
    const compared = Object.entries(headers).filter(([name]) =>
      /^(sec-fetch-|origin|referer|content-type)/.test(name),
    );
    posts.push({
      path: request.url,
      headers: Object.fromEntries(compared.map(([name, value]) => [name, value.replace(boundary, '')])),
      body: (await buffer(request)).toString('latin1').replaceAll(boundary, ''),
    });
    return response.setHeader('content-type', 'text/html').end('<p id="sent">Sent');
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  url = new URL(`http://127.0.0.1:${server.address().port}`);
  browser = await launchChromium();
});
afterAll(async () => {
  await browser?.close();
  server.close();
});

test.each(Object.keys(PAGES))('sends %s as Chromium does', async (name) => {
  const address = new URL(encodeURIComponent(name), url);
  const tab = await browser.newPage();
  await tab.goto(address.href);
  await tab.fill('[name=user]', 'tester');
  await tab.fill('[name=pass]', PASSWORD);
  await tab.press('[name=pass]', 'Enter');
  await tab.waitForSelector('#sent');
  await tab.close();

  const visitor = new Visitor({
    origins: [url],
    outbound: new OutboundClient({ userAgent: 'test', allowPrivate: true }),
  });
  const page = await visitor.follow({ url: address }, 'the page');
  await visitor.submit(page, fillLogin((await page.page()).forms, 'tester', PASSWORD), 'the form');

  const [chromium, ours] = posts.splice(0);
  expect(chromium.body).toContain('tester');
  expect(ours).toEqual(chromium);
});
