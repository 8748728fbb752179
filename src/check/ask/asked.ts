import type { Answer } from '../../hashes/answer.js';
import type { Pepper } from '../pepper.js';
import type { Finding } from '../report.js';
import type { Probe } from './questions.js';

/** `exposed` is plain HTTP to a public address, where anyone on the path could forge an answer. */
export type Transport = 'tls' | 'local' | 'exposed';

/** What came of handing a site one password. */
export type Asked =
  /** `offer` is the answer's `signIn`. Nothing in it has been looked at. */
  | { kind: 'answer'; answer: Answer; transport: Transport; pepper?: Pepper | undefined; offer?: unknown }
  /** `declined` is a deliberate no, such as a password rule's. The last two say nothing of this password. */
  | { kind: 'declined' | 'error' | 'rate-limit' | 'outage'; why: Finding };

export type Ask = (password: string, probe?: Probe) => Promise<Asked>;
