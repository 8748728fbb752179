import { DAY } from '../duration.js';
import type { FormerSecret, Site } from '../store/records.js';
import type { Vault } from '../store/vault.js';

const OVERLAP_MS = DAY;
/** Each adds a signature to every request. */
const MAX_FORMER = 4;

type Secrets = Pick<Site, 'sealedSigningSecret' | 'formerSecrets'>;

export function formerSecretsAt({ formerSecrets }: Secrets, now: number): FormerSecret[] {
  return formerSecrets.filter(({ expiresAt }) => expiresAt > now);
}

/** The secrets that sign a site's challenges and webhooks now. The present one comes first. */
export function secretsInUse(site: Secrets, vault: Vault, now: number): Promise<string[]> {
  const former = formerSecretsAt(site, now).map(({ sealed }) => sealed);
  return Promise.all([site.sealedSigningSecret, ...former].map((sealed) => vault.open(sealed)));
}

/** The replaced secret signs for one more day, so the endpoint can be given the new one with no outage. */
export function withSigningSecret(site: Site, sealedSigningSecret: string, now: number): Site {
  const replaced = { sealed: site.sealedSigningSecret, expiresAt: now + OVERLAP_MS };
  const former = [...formerSecretsAt(site, now), replaced];
  // After many replacements in a day, the endpoint most likely still holds the oldest.
  const formerSecrets = former.length > MAX_FORMER ? former.filter((_, index) => index !== 1) : former;
  return { ...site, sealedSigningSecret, formerSecrets };
}
