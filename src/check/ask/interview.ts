import type { Answer } from '../../hashes/answer.js';
import type { Pepper } from '../pepper.js';
import type { Finding } from '../report.js';
import type { Ask, Asked, Transport } from './asked.js';
import { newChallenge, PROBES, type Probe } from './questions.js';

export interface Exchange {
  password: Buffer;
  answer: Answer;
  pepper: Pepper | undefined;
  tookMs: number;
  /** Absent for a challenge. */
  probe?: Probe | undefined;
}

/** Asks a site for hashes, one password at a time. It holds passwords and hashes, so it never leaves the check. */
export class Interview {
  readonly exchanges: Exchange[] = [];
  readonly refusals: { probe: Probe; why: Finding }[] = [];
  readonly transports = new Set<Transport>();
  /** Why it ended early, if it did. */
  outage: Finding | undefined;
  /** The latest `signIn` that an answer held. Nothing in it has been looked at. */
  offer: unknown;

  constructor(
    private readonly source: Ask,
    /** Hears each answer as it comes, so that it can be recomputed while the next is on its way. */
    private readonly onAnswer: (exchange: Exchange) => void,
  ) {}

  async ask(password: string, probe?: Probe): Promise<Asked> {
    const startedAt = performance.now();
    const asked = await this.source(password, probe);
    if (asked.kind !== 'answer') return asked;
    const { answer, pepper, offer, transport } = asked;
    const exchange: Exchange = {
      password: Buffer.from(password),
      answer,
      pepper,
      tookMs: performance.now() - startedAt,
      probe,
    };
    this.exchanges.push(exchange);
    this.transports.add(transport);
    this.offer = offer || this.offer;
    this.onAnswer(exchange);
    return asked;
  }

  /** `apart` puts another password between the repeated two, for a source that takes no change for a refusal. */
  async askChallengesAndProbes(repeats: 'together' | 'apart' = 'together'): Promise<void> {
    this.outage = (await this.#challenges(repeats)) ?? (await this.#probes());
  }

  /** One password twice, to see a fixed salt; and another, to see a fixed hash. */
  async #challenges(repeats: 'together' | 'apart'): Promise<Finding | undefined> {
    const [repeated, other] = [newChallenge(), newChallenge()];
    const rest = repeats === 'apart' ? [other, repeated] : [repeated, other];
    for (const [index, password] of [repeated, ...rest].entries()) {
      let asked = await this.ask(password);
      // A test account may be under a rule against reusing a password.
      const refused = asked.kind === 'declined' || (asked.kind === 'error' && this.offer);
      if (refused && index > 0 && password === repeated) asked = await this.ask(newChallenge());
      if (asked.kind !== 'answer') return asked.why;
    }
    return undefined;
  }

  async #probes(): Promise<Finding | undefined> {
    for (const probe of PROBES) {
      let why: Finding | undefined;
      for (const password of probe.passwords()) {
        const asked = await this.ask(password, probe);
        // An endpoint's rate limit may date from before the last probe was added, and leave no room for it.
        const limited = asked.kind === 'rate-limit' && probe !== PROBES.at(-1);
        if (limited || asked.kind === 'outage') return asked.why;
        why = asked.kind === 'answer' ? undefined : asked.why;
        if (!why) break;
      }
      if (why) this.refusals.push({ probe, why });
    }
    return undefined;
  }
}
