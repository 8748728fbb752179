import { literalAddresses } from '../net/address-guard.js';
import { describeFailure } from '../net/describe-failure.js';
import type { TxtResolver } from '../net/dns.js';
import type { Outbound } from '../net/outbound.js';
import type { ProofMethod, Site } from '../store/records.js';
import { decodeText } from '../text.js';
import { asMeant } from './pasted.js';
import { ANOTHER_TOKEN, adviceOnFailure, adviceOnFile, adviceOnStatus, isToken } from './token-advice.js';

const MAX_FILE_BYTES = 64 * 1024;
const DEADLINE_MS = 8000;

/** `absent` is a clear "not here"; `unclear` is an outage or a firewall, which says nothing of who owns it. */
export type Sighting = { kind: 'found'; method: ProofMethod } | { kind: 'absent' | 'unclear'; seen: string };

type Claim = Pick<Site, 'baseUrl' | 'ownershipToken'>;

export function tokenFileUrl({ baseUrl }: Claim): string {
  return `${baseUrl}/.well-known/saltedhashed.txt`;
}

/** Undefined for an IP address or localhost, which have no DNS zone. */
export function tokenRecordName({ baseUrl }: Claim): string | undefined {
  const url = new URL(baseUrl);
  return literalAddresses(url) ? undefined : `_saltedhashed.${url.hostname}`;
}

function linesOf(file: Buffer): string[] {
  return decodeText(file)
    .split(/[\r\n]+/)
    .map(asMeant);
}

/** Looks for a site's ownership token. It reports an answer's status and kind, and never its text. */
export class TokenSearch {
  constructor(
    private readonly outbound: Outbound,
    private readonly resolveTxt: TxtResolver,
  ) {}

  /** Asks in both places at once, and prefers the proof that someone on the path could not forge. */
  async everywhere(claim: Claim): Promise<Sighting> {
    const [file, dns] = await Promise.all([this.#inFile(claim), this.#inDns(claim)]);
    if (dns?.kind === 'found') return dns;
    if (file.kind === 'found' || !dns) return file;
    return { kind: file.kind, seen: `${file.seen} ${dns.seen}` };
  }

  /** Asks where the token was last seen, and in the other place only when it is not there. */
  async again(claim: Claim, method: ProofMethod, signal?: AbortSignal): Promise<Sighting> {
    const usual = (method === 'dns' && (await this.#inDns(claim))) || (await this.#inFile(claim, signal));
    if (usual.kind === 'found') return usual;
    const other = method === 'dns' ? await this.#inFile(claim, signal) : await this.#inDns(claim);
    return other?.kind === 'found' ? other : usual;
  }

  async #inFile(claim: Claim, signal?: AbortSignal): Promise<Sighting> {
    const url = new URL(tokenFileUrl(claim));
    const reply = await this.outbound.send({
      method: 'GET',
      url,
      maxBytes: MAX_FILE_BYTES,
      deadlineMs: DEADLINE_MS,
      signal,
    });
    if (reply.kind === 'failure') {
      const kind = reply.reason === 'unknown-host' ? 'absent' : 'unclear';
      return {
        kind,
        seen: `${url} could not be fetched: ${describeFailure(reply)}. ${adviceOnFailure(reply, url)}`,
      };
    }
    const { status } = reply;
    const answered = `${url} answered with status ${status}.`;
    if (status !== 200) {
      const kind = status < 400 || status === 404 || status === 410 ? 'absent' : 'unclear';
      return { kind, seen: `${answered} ${adviceOnStatus(status)}` };
    }
    if (reply.kind !== 'response')
      return { kind: 'absent', seen: `${answered} The file must be under 64 KiB.` };
    const lines = linesOf(reply.body);
    if (lines.includes(claim.ownershipToken))
      return { kind: 'found', method: url.protocol === 'https:' ? 'https' : 'http' };
    return { kind: 'absent', seen: `${answered} ${adviceOnFile(lines, claim.ownershipToken)}` };
  }

  async #inDns(claim: Claim): Promise<Sighting | undefined> {
    const name = tokenRecordName(claim);
    if (!name) return undefined;
    const answer = await this.resolveTxt(name);
    if (answer.kind === 'no-answer') return { kind: 'unclear', seen: `DNS gave no answer for ${name}.` };
    const records = answer.records.map(asMeant);
    if (records.includes(claim.ownershipToken)) return { kind: 'found', method: 'dns' };
    if (records.some(isToken)) return { kind: 'absent', seen: `The TXT record at ${name} ${ANOTHER_TOKEN}` };
    return {
      kind: 'absent',
      seen: `No TXT record at ${name} holds the token; a new one can take a while to appear.`,
    };
  }
}
