import { describe, expect, it, onTestFinished } from 'vitest';
import { messageOf } from '../../src/monitor/alerts/messages.ts';
import { suggestedFormat, WEBHOOKS } from '../../src/sites/webhooks/formats.ts';
import { eventually } from '../support/eventually.ts';
import { listen } from '../support/loopback.ts';
import { anAlert, aSite } from '../support/records.ts';
import { startService } from '../support/service.ts';

const HOSTILE =
  '``` @everyone <users/all> <@1> <at>Team</at> [x](https://evil.example) {{DATE(1)}} *_~\r\nx-priority: 5';

/** What each service shows of a request, by its documented rules. It throws where the service would refuse. */
const RECEIVERS = {
  discord({ url, body }) {
    const { content, allowed_mentions } = JSON.parse(body);
    expect([url.searchParams.get('wait'), allowed_mentions]).toEqual(['true', { parse: [] }]);
    expect(content.length).toBeLessThanOrEqual(2000);
    return /^```\n([^`]+)\n```\nhttp\S+$/.exec(content)[1];
  },
  'google-chat'({ body }) {
    const { text, ...unknown } = JSON.parse(body);
    expect([unknown, text.length <= 4096]).toEqual([{}, true]);
    return /^```\n([^`]+)\n```\nhttp\S+$/.exec(text)[1];
  },
  teams({ body }) {
    const {
      type,
      attachments: [{ contentType, content }],
    } = JSON.parse(body);
    expect([type, contentType, content.type]).toEqual([
      'message',
      'application/vnd.microsoft.card.adaptive',
      'AdaptiveCard',
    ]);
    expect(Buffer.byteLength(body)).toBeLessThan(28_000);
    const runs = content.body.flatMap(({ inlines }) => inlines);
    expect(new Set(runs.map((run) => run.type))).toEqual(new Set(['TextRun']));
    return runs.map(({ text }) => text).join('\n');
  },
  ntfy({ headers, body }) {
    expect([headers['content-type'], Buffer.byteLength(body) < 4096]).toEqual([
      'text/plain; charset=utf-8',
      true,
    ]);
    return `${headers['x-title']}\n${body}`;
  },
};

function requestWith(format, findings) {
  const site = aSite('my_own_shop.example');
  const message = messageOf(anAlert(site, 0, { findings }), site, 'https://us.example');
  return WEBHOOKS[format].request(new URL('https://chat.example/hook?thread_id=1'), message);
}

describe.each(Object.entries(RECEIVERS))('an alert for %s', (format, receive) => {
  it('arrives signed, at the URL that was set, in a body that the service shows', async () => {
    const shown = [];
    const server = await listen(({ url, headers }, response, body) => {
      shown.push({ url: new URL(url, server.url), headers, body });
      response.end();
    });
    onTestFinished(server.close);
    const owner = await (await startService()).owner();
    const site = await owner.register('shop.example');
    await owner.call('PATCH', `/sites/${site.id}`, {
      alertWebhookUrl: `${server.url}/hook?key=a%3D`,
      alertWebhookFormat: format,
    });
    await owner.call('POST', `/sites/${site.id}/alerts/test`);
    await eventually(() => expect(shown).toHaveLength(1));
    expect(receive(shown[0])).toContain('shop.example: this is a test alert');
    expect([shown[0].url.searchParams.get('key'), shown[0].headers['webhook-signature']]).toEqual([
      'a=',
      expect.stringMatching(/^v1,/),
    ]);
  });

  it('keeps to the size limit, and cuts no character in two', () => {
    for (const filler of ['🧂', '"', '@']) {
      const findings = Array(30).fill({ code: 'x', message: filler.repeat(300), fix: 'Mend it.' });
      expect(receive(requestWith(format, findings))).toMatch(/^\P{Cs}+…$/u);
    }
  });
});

it.each(['discord', 'google-chat', 'teams'])(
  "lets a site's text mention nobody and become no markup in %s",
  (format) => {
    const shown = RECEIVERS[format](requestWith(format, [{ code: 'x', message: HOSTILE, fix: HOSTILE }]));
    expect(shown).not.toMatch(/@\w|<[\w@/]|\]\(|\{\{|^x-priority/m);
    expect(shown).toContain('my_own_shop.example');
  },
);

it.each([
  ['https://discord.com/api/webhooks/1/token', 'discord'],
  ['https://ptb.discordapp.com/api/webhooks/1/token', 'discord'],
  ['https://discord.com/api/webhooks/1/token/slack', undefined],
  ['https://notdiscord.com/hook', undefined],
  ['https://chat.googleapis.com/v1/spaces/A/messages?key=k', 'google-chat'],
  ['https://default1.2a.environment.api.powerplatform.com/powerautomate/x', 'teams'],
  ['https://prod-1.westus.logic.azure.com/workflows/x', 'teams'],
  ['https://ntfy.sh/topic', 'ntfy'],
  ['https://ntfy.sh/topic?tpl=yes&m={{.text}}', undefined],
  ['https://hooks.slack.com/services/x', 'standard'],
])('takes %s for %s', (url, format) => {
  expect(suggestedFormat(new URL(url))).toBe(format);
});

it('follows a new host to its format, and otherwise keeps what was chosen', async () => {
  const owner = await (await startService({}, { role: 'web' })).owner();
  const site = await owner.register('shop.example');
  const steps = [
    [{}, 'standard'],
    [{ alertWebhookUrl: 'https://discord.com/api/webhooks/1/a' }, 'discord'],
    [{ alertWebhookFormat: 'standard' }, 'standard'],
    [{ alertWebhookUrl: 'https://discord.com/api/webhooks/1/b' }, 'standard'],
    [{ alertWebhookUrl: 'https://push.example/a', alertWebhookFormat: 'ntfy' }, 'ntfy'],
    [{ alertWebhookUrl: 'https://push.example/b' }, 'ntfy'],
    [{ alertWebhookFormat: 'irc' }, undefined],
    [{ alertWebhookUrl: 'https://own.example/hook' }, 'standard'],
  ];
  for (const [changes, format] of steps) {
    expect(
      (await owner.call('PATCH', `/sites/${site.id}`, changes)).body.alertWebhookFormat,
      JSON.stringify(changes),
    ).toBe(format);
  }
});
