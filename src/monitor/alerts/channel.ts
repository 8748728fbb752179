import type { Channel, Outgoing } from '../../store/records.js';

/** A reason is shown to the owner, so it holds a status or a code and nothing else that was answered. */
export type Sent = { to?: string } & (
  | { kind: 'delivered' }
  | { kind: 'retry' | 'give-up'; reason: string; waitAskedMs?: number }
);

export interface DeliveryChannel {
  name: Channel;
  /** How many deliveries are begun at once, and how many may be open if some of them hang. */
  places: { usual: number; most: number };
  send(outgoing: Outgoing, signal: AbortSignal): Promise<Sent>;
}

export const RESTARTING: Sent = { kind: 'retry', reason: 'The service was restarting.' };
