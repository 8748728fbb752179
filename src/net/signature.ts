import { randomBytes, randomUUID } from 'node:crypto';
import { Webhook } from 'standardwebhooks';

export function newSigningSecret(): string {
  return `whsec_${randomBytes(32).toString('base64')}`;
}

/** Why this text cannot sign a request, or undefined when it can. */
export function signingSecretProblem(secret: string): string | undefined {
  try {
    new Webhook(secret).sign('', new Date(), '');
    return undefined;
  } catch {
    return 'a signing secret is "whsec_" followed by base64';
  }
}

/** The three Standard Webhooks headers for a body, with one signature for each secret. */
export function signatureHeaders(
  secrets: string[],
  body: string,
  messageId = `msg_${randomUUID()}`,
): Record<string, string> {
  const sentAt = new Date();
  return {
    'webhook-id': messageId,
    'webhook-timestamp': String(Math.floor(sentAt.getTime() / 1000)),
    'webhook-signature': secrets.map((secret) => new Webhook(secret).sign(messageId, sentAt, body)).join(' '),
  };
}
