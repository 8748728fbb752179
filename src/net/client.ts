import { once } from 'node:events';
import { connect as connectTcp, isIP, type Socket } from 'node:net';
import type { SecureContext } from 'node:tls';
import { errorCode } from '../error-code.js';
import { isPublicAddress, literalAddresses, machineOf, portOf, refusalOf } from './address-guard.js';
import { type Connector, dial, dialOrder } from './dial.js';
import { type AddressResolver, isDenial, resolveWithDns, resolveWithSystem } from './dns.js';
import { exchange } from './exchange.js';
import {
  type FailedReply,
  type FailureReason,
  type Outbound,
  type OutboundRequest,
  REQUEST_DEADLINE_MS,
  type Reply,
} from './outbound.js';
import { mayBePublic, openTunnel, proxyHeaders, refusalIn } from './proxy.js';
import { signatureHeaders } from './signature.js';

export interface OutboundOptions {
  userAgent: string;
  allowPrivate: boolean;
  /** Lifts the limit on ports, for targets that the person running the program chose. */
  anyPort?: boolean;
  /** Asked before a public machine is contacted; rejects with `PostponedError` when it has had its share. */
  admit?: (machine: string) => Promise<void>;
  /**
   * An http or https forward proxy, with any credentials. It resolves the target's name, so the guard
   * can judge only the proxy's address: this is for targets that the person running the program chose.
   */
  proxy?: URL;
  resolve?: AddressResolver;
  connect?: Connector;
  /** Replaces the trusted certificate authorities. */
  ca?: string;
  deadlineMs?: number;
}

/** How far a request got, which decides what its error means. */
type Stage = 'resolving' | 'admitting' | 'connecting' | 'securing' | 'exchanging';

/** How versions of OpenSSL fail when they read "HTTP/" as the head of a record. */
const NOT_TLS = ['ERR_SSL_WRONG_VERSION_NUMBER', 'ERR_SSL_PACKET_LENGTH_TOO_LONG'];

function reasonFor(stage: Stage, error: unknown): FailureReason {
  if (stage === 'resolving') return isDenial(error) ? 'unknown-host' : 'dns';
  if (stage === 'connecting') return errorCode(error) === 'ECONNREFUSED' ? 'refused' : 'no-route';
  if (stage === 'securing') return NOT_TLS.includes(errorCode(error)) ? 'not-tls' : 'tls';
  if (errorCode(error) === 'HPE_HEADER_OVERFLOW') return 'headers-too-large';
  return errorCode(error).startsWith('HPE_') ? 'not-http' : 'reset';
}

async function aborted(signal: AbortSignal): Promise<never> {
  await once(signal, 'abort');
  throw signal.reason;
}

/**
 * The only way out of the process over HTTP. A name is resolved once, the guard judges each address,
 * and the socket is opened to that very address: there is no second look-up for DNS rebinding to use.
 */
export class OutboundClient implements Outbound {
  readonly #options: OutboundOptions;
  readonly #resolve: AddressResolver;
  readonly #connect: Connector;
  #trust: SecureContext | undefined;

  constructor(options: OutboundOptions) {
    this.#options = options;
    this.#resolve = options.resolve ?? (options.allowPrivate ? resolveWithSystem : resolveWithDns);
    this.#connect = options.connect ?? ((host, port) => connectTcp({ host, port, noDelay: true }));
  }

  async send(request: OutboundRequest): Promise<Reply> {
    request.signal?.throwIfAborted();
    const { url } = request;
    const { proxy } = this.#options;
    const firstHop = proxy ?? url;
    const headers = this.#headersFor(request);
    const deadlineMs = request.deadlineMs ?? this.#options.deadlineMs ?? REQUEST_DEADLINE_MS;
    const controller = new AbortController();
    const { signal } = controller;
    const stop = (): void => controller.abort();
    const deadline = setTimeout(stop, deadlineMs);
    request.signal?.addEventListener('abort', stop);

    let stage: Stage = 'resolving';
    let atProxy = proxy !== undefined;
    let socket: Socket | undefined;
    const failure = (reason: FailureReason, detail: string): FailedReply => ({
      kind: 'failure',
      reason,
      detail,
      connected: stage === 'securing' || stage === 'exchanging',
      ...(atProxy && { proxy: 'failed' }),
    });
    try {
      const resolved =
        literalAddresses(firstHop) ??
        (await Promise.race([this.#resolve(firstHop.hostname), aborted(signal)]));
      const refusals = resolved.map((address) => this.#refusalOf(address, portOf(firstHop)));
      const addresses = dialOrder(resolved.filter((_, index) => refusals[index] === undefined));
      if (addresses.length === 0) {
        return failure(refusals[0] ? 'blocked' : 'unknown-host', refusals[0] ?? 'ENODATA');
      }

      // Every candidate is counted: otherwise a name could hide its real target behind a dead address.
      stage = 'admitting';
      const machines = new Set(addresses.filter(isPublicAddress).map(machineOf));
      await Promise.all([...machines].map((machine) => this.#options.admit?.(machine)));
      deadline.refresh();

      stage = 'connecting';
      const dialled = await dial(addresses, portOf(firstHop), this.#connect, signal);
      socket = dialled.socket;
      let publicPeer = isPublicAddress(dialled.address);
      if (firstHop.protocol === 'https:') {
        stage = 'securing';
        socket = this.#secure(socket, firstHop);
        await once(socket, 'secureConnect', { signal });
      }

      stage = 'exchanging';
      const path = url.pathname + url.search;
      if (proxy) {
        publicPeer ||= mayBePublic(url);
        if (url.protocol === 'http:') {
          const relayed = { ...request, headers: { ...headers, ...proxyHeaders(proxy) } };
          const reply = await exchange(socket, relayed, { target: url.origin + path, publicPeer, signal });
          return refusalIn(reply) ?? reply;
        }
        const asking = { 'user-agent': this.#options.userAgent, ...proxyHeaders(proxy) };
        const refusal = await openTunnel(socket, url, asking, signal);
        if (refusal) return refusal;
        atProxy = false;
        stage = 'securing';
        socket = this.#secure(socket, url);
        await once(socket, 'secureConnect', { signal });
        stage = 'exchanging';
      }
      return await exchange(socket, { ...request, headers }, { target: path, publicPeer, signal });
    } catch (error) {
      request.signal?.throwIfAborted();
      if (stage === 'admitting') throw error;
      if (!signal.aborted) return failure(reasonFor(stage, error), errorCode(error));
      // A proxy that has taken a plain request is silent for as long as the site is.
      if (stage === 'exchanging' && url.protocol === 'http:') atProxy = false;
      return failure(stage === 'resolving' ? 'dns' : 'timeout', `${deadlineMs / 1000} s`);
    } finally {
      clearTimeout(deadline);
      request.signal?.removeEventListener('abort', stop);
      socket?.destroy();
    }
  }

  #refusalOf(address: string, port: number): string | undefined {
    return refusalOf(address, this.#options.anyPort ? 443 : port, this.#options.allowPrivate);
  }

  #headersFor({ headers = {}, signing, body = '' }: OutboundRequest): Record<string, string> {
    return {
      'user-agent': this.#options.userAgent,
      'accept-encoding': 'identity',
      ...Object.fromEntries(Object.entries(headers).map(([name, value]) => [name.toLowerCase(), value])),
      ...(signing && signatureHeaders(signing.secrets, body.toString(), signing.messageId)),
    };
  }

  #secure(socket: Socket, url: URL): Socket {
    const host = url.hostname.replace(/^\[|\]$/g, '');
    // Loaded on first use, like the trusted certificates: a check over plain http needs neither.
    const tls = process.getBuiltinModule('node:tls');
    this.#trust ??= tls.createSecureContext({ ca: this.#options.ca });
    return tls
      .connect({
        socket,
        host,
        servername: isIP(host) ? undefined : host,
        secureContext: this.#trust,
        // Spelled out so that NODE_TLS_REJECT_UNAUTHORIZED in the environment cannot switch it off.
        rejectUnauthorized: true,
        ALPNProtocols: ['http/1.1'],
      })
      .on('error', () => {});
  }
}
