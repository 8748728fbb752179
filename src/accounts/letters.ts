import { EventEmitter } from 'node:events';
import { type Clock, DAY, describeDuration } from '../duration.js';
import type { Quota, Usage } from '../store/quota.js';
import { newDelivery, newId, type Parcel } from '../store/records.js';
import type { Store } from '../store/store.js';
import type { Vault } from '../store/vault.js';
import { LINK_LIFE_MS } from './credentials.js';
import { INVITATION_LIFE_MS } from './invited.js';

export type LimitName = 'links' | 'emailChanges' | 'emailLinks' | 'invitations' | 'invited';

/** One letter's count against a limit. It is given back whenever the letter could not be sent. */
export type Charge = [limit: LimitName, subject: string];

/** What it takes to write a mail. `compose.ts` writes it at each attempt, from how things then stand. */
export type Letter = { to: string; charges: Charge[] } & (
  | { kind: 'sign-in'; secret: string; onlyToAccount: boolean }
  | { kind: 'email-change'; secret: string; accountId: string }
  | { kind: 'moved'; newEmail: string; accountId: string }
  | { kind: 'invitation'; siteId: string; invitationId: string }
);

const LIVES: Record<Letter['kind'], number> = {
  'sign-in': LINK_LIFE_MS,
  'email-change': LINK_LIFE_MS,
  moved: 3 * DAY,
  invitation: INVITATION_LIFE_MS,
};

interface Dependencies {
  store: Pick<Store, 'alerts'>;
  limits: Record<LimitName, Quota>;
  vault: Vault;
  clock: Clock;
}

export interface Exceeded extends Usage {
  name: LimitName;
}

/** Mail that a request causes. It goes through the queue, so the answer shows nothing of its fate. */
export class Letters extends EventEmitter<{ posted: [] }> {
  readonly limits: Record<LimitName, Quota>;

  constructor(private readonly deps: Dependencies) {
    super();
    this.limits = deps.limits;
  }

  /** Counts a letter against all of these limits, or else against none and returns the one that is used up. */
  async charge(charges: Charge[]): Promise<Exceeded | undefined> {
    for (const [index, [name, subject]] of charges.entries()) {
      const usage = await this.limits[name].take(subject);
      if (!usage.exceeded) continue;
      await this.refund(charges.slice(0, index));
      return { ...usage, name };
    }
    return undefined;
  }

  async refund(charges: Charge[]): Promise<void> {
    for (const [name, subject] of charges) await this.limits[name].giveBack(subject);
  }

  whyWaiting({ name, resetInMs }: Exceeded): string {
    const { limit, windowMs } = this.limits[name].rule;
    return `It is past the limit of ${limit} such mails in ${describeDuration(windowMs)}, and waits for about ${describeDuration(resetInMs)}.`;
  }

  /** For a letter that has been charged. */
  async post(letter: Letter): Promise<void> {
    await this.deps.store.alerts.add(await this.seal(letter));
    this.emit('posted');
  }

  async seal(letter: Letter): Promise<Parcel> {
    const { vault, clock } = this.deps;
    const now = clock();
    return {
      ...newDelivery(now),
      id: letter.kind === 'invitation' ? letter.invitationId : newId(now),
      channel: 'letter',
      receiver: vault.pseudonym(letter.to),
      recipientId: 'accountId' in letter ? letter.accountId : letter.to,
      createdAt: now,
      siteId: null,
      sealed: await vault.seal(JSON.stringify(letter)),
      lifeMs: LIVES[letter.kind],
      fromOutbox: letter.kind === 'invitation',
    };
  }

  async open(sealed: string): Promise<Letter> {
    return JSON.parse(await this.deps.vault.open(sealed));
  }

  /** Why the latest attempt failed. Nothing before the first, and once the letter is delivered. */
  async errorOf(id: string): Promise<string | undefined> {
    const [letter] = await this.deps.store.alerts.matching({ id }, { limit: 1 });
    return letter?.lastError ?? undefined;
  }
}
