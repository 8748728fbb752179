import type { Oidc } from '../accounts/oidc.js';
import { SignIn } from '../accounts/sign-in.js';
import { MINUTE } from '../duration.js';
import type { Metrics } from '../monitor/metrics.js';
import { PassBoard } from '../sites/pass-board.js';
import { Proofs } from '../sites/proofs.js';
import { PublicRecord } from '../sites/public-record.js';
import { TokenSearch } from '../sites/token-search.js';
import type { Services } from '../web/services.js';
import type { Core } from './core.js';
import type { Outside } from './outside.js';

async function buildOidc({ config }: Core, outside: Outside): Promise<Oidc | undefined> {
  if (!config.oidc) return undefined;
  const { Oidc } = await import('../accounts/oidc.js');
  return new Oidc(config.oidc, `${config.baseUrl}/sign-in/oidc/callback`, outside.trustedOutbound);
}

export async function buildWebServices(core: Core, outside: Outside, metrics: Metrics): Promise<Services> {
  const { config, store, vault, writer, clock, quota, sites, accounts, credentials, suspensions } = core;
  const { log, mailer } = outside;

  const board = new PassBoard({ passes: store.passes, clock, log });
  writer.on('writing', (host, write) => board.touched(host, write));
  const searchFor = (accountId: string): TokenSearch =>
    new TokenSearch(outside.outboundFor('proofs', accountId), outside.resolveTxt);
  const linksPerRecipient = quota('links', 5, 15 * MINUTE);

  return {
    config,
    clock,
    log,
    metrics,
    sites,
    accounts,
    credentials,
    board,
    ping: store.ping,
    cookieKey: vault.cookieKey,
    writesPerClient: quota('writes', config.rateLimit, MINUTE),
    publicRecord: new PublicRecord({ store, clock }),
    proofs: new Proofs({ store, writer, suspensions, searchFor, clock }),
    signIn: new SignIn({
      store,
      accounts,
      credentials,
      mailer,
      linksPerRecipient,
      baseUrl: config.baseUrl,
      log,
    }),
    oidc: await buildOidc(core, outside),
  };
}
