import { randomBytes } from 'node:crypto';
import { newId, type Site } from '../store/records.js';

type Given = Pick<Site, 'accountId' | 'baseUrl' | 'endpointPath' | 'sealedSigningSecret'>;

export function newOwnershipToken(): string {
  return `saltedhashed-${randomBytes(16).toString('hex')}`;
}

export function newSite(given: Given, now: number): Site {
  return {
    id: newId(now),
    ...given,
    memberIds: [],
    invitations: [],
    revision: 1,
    createdAt: now,
    addressSetBy: 'owner',
    host: new URL(given.baseUrl).host,
    formerHosts: [],
    stack: null,
    ownershipToken: newOwnershipToken(),
    formerSecrets: [],
    sealedWebhookUrl: null,
    webhookFormat: 'standard',
    published: true,
    paused: false,
    reminders: true,
    suspended: false,
    ownership: { state: 'unproven' },
    provenHost: null,
    latestCheck: null,
    pass: null,
    shown: null,
    standing: null,
    memory: null,
    failures: 0,
    reported: null,
    signInMark: null,
    putOffSince: null,
    remindAt: null,
    lastIdTime: 0,
    periods: [],
    publicAfter: 0,
    periodsAfter: 0,
    dueAt: null,
    lease: null,
    recheck: false,
    outbox: null,
  };
}
