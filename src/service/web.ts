import { EmailChange } from '../accounts/email-change.js';
import { Invitations } from '../accounts/invitations.js';
import type { Letters } from '../accounts/letters.js';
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

export async function buildWebServices(
  core: Core,
  outside: Outside,
  metrics: Metrics,
  letters: Letters,
): Promise<Services> {
  const { config, store, vault, writer, clock, quota, sites, teams, accounts, credentials, suspensions } =
    core;
  const { log } = outside;

  const board = new PassBoard({ passes: store.passes, clock, log });
  writer.on('writing', (host, write) => board.touched(host, write));
  const searchFor = (accountId: string): TokenSearch =>
    new TokenSearch(outside.outboundFor('proofs', accountId), outside.resolveTxt);
  const shared = { ...core, letters };
  const invitations = new Invitations(shared);

  return {
    config,
    clock,
    log,
    metrics,
    sites,
    teams,
    accounts,
    credentials,
    board,
    ping: store.ping,
    cookieKey: vault.cookieKey,
    pseudonym: (text) => vault.pseudonym(text),
    receipts: store.receipts,
    writesPerClient: quota('writes', config.rateLimit, MINUTE),
    publicRecord: new PublicRecord({ store, board, clock }),
    proofs: new Proofs({
      store,
      writer,
      enforceSuspensions: (site) => suspensions.enforce(site),
      searchFor,
      clock,
    }),
    signIn: new SignIn(shared),
    invitations,
    emailChange: new EmailChange({ ...shared, invitations }),
    oidc: await buildOidc(core, outside),
  };
}
