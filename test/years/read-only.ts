import { describe, expect, it } from 'vitest';
import { apiClient } from '../support/api-client.ts';
import { runCli } from '../support/cli.ts';
import { STORAGE, startOwnerSite } from '../support/owner-site.ts';
import { startService } from '../support/service.ts';
import { invite, OWNER, statusOf } from '../support/team.ts';
import { signedIn } from '../support/visitor.ts';

export function describeReadOnly(newDatabase) {
  describe('a read-only token', () => {
    it('reads sites, and on no route changes anything or sees a secret', async () => {
      const service = await startService(newDatabase());
      const owner = await service.owner();
      const site = await owner.add(await startOwnerSite(STORAGE.down), {
        alertWebhookUrl: 'https://hooks.example/hush',
        endpointPath: '/saltedhashed?key=hush',
      });
      const { id } = (await invite(owner, site, 'guest@example.com')).body;
      const browser = await signedIn(service);
      const { html } = await browser.post('/account/tokens', { name: 'wall', access: 'read' });
      const wall = apiClient(service.url, /sht_\w+/.exec(html)[0]);

      const read = [];
      for (const { method, url } of service.routes.filter((route) => route.url.startsWith('/api/v1'))) {
        const path = url.slice('/api/v1'.length).replace(':id', site.id).replace(/:\w+/, id);
        const { status, body } = await wall.call(method, path);
        const allowed = ['GET', 'HEAD'].includes(method) && !url.endsWith('signing-secret');
        expect(status, `${method} ${url}`).toBe(allowed ? 200 : 403);
        read.push(body);
      }
      expect(JSON.stringify(read)).toContain(site.host);
      for (const secret of ['hush', site.signingSecret, site.ownershipToken])
        expect(JSON.stringify(read)).not.toContain(secret);
      expect((await browser.get('/account')).html).toMatch(/wall<\/strong><p>Read-only/);
    });

    it('comes from the command line only when asked for', async () => {
      const { env, url } = await startService(newDatabase(), { role: 'web' });
      const statuses = [];
      for (const flags of [['--read-only'], []]) {
        const { stdout } = await runCli(['token', 'create', '--email', OWNER, ...flags], { env });
        const body = { baseUrl: 'shop.example', endpointPath: '/x' };
        statuses.push(await statusOf(apiClient(url, stdout.trim()), 'POST', '/sites', body));
      }
      expect(statuses).toEqual([403, 201]);
    });
  });
}
