export const REQUEST_DEADLINE_MS = 15_000;

export interface OutboundRequest {
  method: 'GET' | 'POST' | 'PUT' | 'PATCH';
  url: URL;
  headers?: Record<string, string>;
  body?: string | Buffer;
  /** The reply is abandoned as soon as its body is known to be longer. */
  maxBytes: number;
  /** Signs the body as Standard Webhooks. The id is random unless a retry must repeat it. */
  signing?: { secrets: string[]; messageId?: string };
  deadlineMs?: number;
  signal?: AbortSignal;
}

export interface HttpReply {
  kind: 'response';
  status: number;
  /** Names in lower case. */
  headers: Record<string, string>;
  /** Each Set-Cookie line on its own, since a cookie's date holds a comma. */
  cookies: string[];
  /** Decompressed. A `content-encoding` that is still among the headers could not be undone. */
  body: Buffer;
  /** Whether the request went to a public address, or through a proxy may have. */
  publicPeer: boolean;
}

export interface OversizedReply extends Omit<HttpReply, 'kind' | 'body'> {
  kind: 'too-large';
}

export type FailureReason =
  | 'blocked' // the address guard refused the address or the port
  | 'unknown-host' // DNS says that the name does not exist
  | 'dns' // DNS gave no answer
  | 'refused' // nothing listens on the port
  | 'no-route' // the connection could not be opened for another reason
  | 'tls'
  | 'not-tls' // the port answered the handshake with something else, as plain HTTP does
  | 'timeout'
  | 'reset' // the connection closed before a whole reply came
  | 'headers-too-large'
  | 'not-http';

export interface FailedReply {
  kind: 'failure';
  reason: FailureReason;
  /** An error code, or the guard's reason. Never text from the other side. */
  detail: string;
  /** Whether a connection opened, which shows that our own network works. */
  connected: boolean;
  /** Set when the fault is a proxy's: it failed as `reason` says, or answered with the status in `detail`. */
  proxy?: 'failed' | 'answered';
}

export type Reply = HttpReply | OversizedReply | FailedReply;

export interface Outbound {
  /**
   * Never follows a redirect. Whatever the other side does becomes a `Reply`; the promise rejects only
   * when we ourselves stop the request (its signal, or a `PostponedError`).
   */
  send(request: OutboundRequest): Promise<Reply>;
}

/** We held a request back for reasons of our own. It says nothing about the target. */
export class PostponedError extends Error {}
