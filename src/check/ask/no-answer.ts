import { JsonFields } from '../../hashes/json-fields.js';
import { MAX_ANSWER_BYTES } from '../../hashes/limits.js';
import { describeFailure } from '../../net/describe-failure.js';
import { FIREWALL_PAGE, hasFirewallHeader } from '../../net/firewall.js';
import type { FailedReply, FailureReason, HttpReply, OversizedReply, Reply } from '../../net/outbound.js';
import type { Finding } from '../report.js';
import type { FindingCode } from '../titles.js';
import { adviceForRefusal } from './refusal-codes.js';
import { redirectTarget } from './storable-address.js';

// Nothing here quotes the reply: an error page may well repeat the password or its hash.

// Importing node:http as an ES module would also load Node's whole fetch client.
const { STATUS_CODES } = process.getBuiltinModule('node:http');

export interface Context {
  endpoint: URL;
  signed: boolean;
  /** Every password sent so far. */
  passwords: string[];
}

const ANSWER_FORM = 'Answer the POST with status 200 and {"hash": "<what the database would hold>"}.';

function of(code: FindingCode, message: string, fix: string): Finding {
  return { code, message, fix };
}

const CHECK_SERVER = 'Check that the server is running and that a firewall lets us reach its port.';

const FAILURES: Record<FailureReason, [code: FindingCode, fix: string]> = {
  blocked: ['address-refused', 'Serve the endpoint on a public address and a usual web port.'],
  'unknown-host': ['dns-failure', "Check the name's spelling, and its A and AAAA records."],
  dns: ['dns-failure', "Check the domain's name servers."],
  refused: ['connection-failed', CHECK_SERVER],
  'no-route': ['connection-failed', CHECK_SERVER],
  reset: ['connection-reset', "Look for a crash in the server's log, or a block in the firewall's."],
  tls: [
    'tls-error',
    'Serve https on this port, with a current certificate for this host name and its full chain.',
  ],
  'not-tls': [
    'tls-error',
    'Use the port that serves https. If the site has none, start its address with http://.',
  ],
  timeout: [
    'timeout',
    'Check that the server is up and not overloaded, and that the endpoint ends its reply.',
  ],
  'headers-too-large': ['answer-too-large', 'Set no cookies on this route.'],
  'not-http': ['not-http', 'Check the port, and whether it expects http or https.'],
};

const PROXY_FAILED = ['proxy-failed', "Check the proxy's address, credentials and rules."] as const;

function failureFinding(reply: FailedReply): Finding {
  const [code, fix] = reply.proxy ? PROXY_FAILED : FAILURES[reply.reason];
  const clause = describeFailure(reply);
  return of(code, `${clause.charAt(0).toUpperCase()}${clause.slice(1)}.`, fix);
}

function statusFix(status: number): string {
  if (status === 404 || status === 410)
    return "Nothing is served at the endpoint's path. Deploy the route, or correct the path (for a registered site, in Settings).";
  if (status === 405) return 'Let the route accept POST.';
  if (status === 422) {
    return (
      'Sign-up probably refused some other field than the password, such as a missing name or the throw-away ' +
      'email address. Log its errors, and give it all that it requires.'
    );
  }
  if (status === 429)
    return 'Let the endpoint take a dozen requests in a row, or send Retry-After with up to 60 s.';
  if (status === 409) {
    return (
      "The test account may be someone else's, have rights, or lack a required field. The server's log says " +
      'which, and so does the present version of an integration.'
    );
  }
  if (status === 503) return 'Check that the site is up, and that the endpoint has its signing secret.';
  if (status >= 500) return "Look for the error in the server's log.";
  return 'The endpoint should accept the JSON body {"password": "..."} with no other field, cookie or token.';
}

function replyFinding(reply: HttpReply | OversizedReply, { endpoint, signed, passwords }: Context): Finding {
  const { status, headers } = reply;
  const body = reply.kind === 'response' ? reply.body.toString() : '';
  const http = `HTTP ${status}${STATUS_CODES[status] ? ` ${STATUS_CODES[status]}` : ''}`;
  const isPage = /^\s*</.test(body);

  if (hasFirewallHeader(headers) || (isPage && (FIREWALL_PAGE.test(body) || /captcha/i.test(body)))) {
    return of(
      'firewall',
      `A firewall or bot challenge answered in place of the endpoint (${http}).`,
      "Exempt the endpoint's path in the firewall. The request's signature already keeps strangers out.",
    );
  }
  const [because, fix] = (status >= 400 && adviceForRefusal(JsonFields.of(body)?.text('code'))) || [];
  if (fix) return of('http-error', `The endpoint answered ${http}, because ${because}.`, fix);
  if (status >= 300 && status < 400) {
    const target = redirectTarget(headers.location, endpoint, passwords);
    return of(
      'redirect',
      `The endpoint redirected${target ? ` to ${target}` : ''} (${http}), and redirects are never followed.`,
      'Give the final address of the endpoint (for a registered site, change its address or path in Settings), and exempt it from any sign-in redirect.',
    );
  }
  if (
    status >= 400 &&
    status < 500 &&
    /csrf|xsrf|authenticity.?token|page expired/i.test(body) &&
    status !== 404
  ) {
    return of(
      'csrf-refused',
      `The endpoint asked for a CSRF token (${http}).`,
      'Exempt this route from CSRF protection. It uses no session, and the signature keeps strangers out.',
    );
  }
  if (status === 401 || status === 403) {
    return signed
      ? of(
          'signature-refused',
          `The endpoint refused the signed request (${http}).`,
          "Check that it has this site's current signing secret, verifies the signature over the raw body, has the right time, and needs no sign-in.",
        )
      : of(
          'signature-refused',
          `The endpoint refused the request, which had no signature (${http}).`,
          'Give the signing secret that the endpoint expects, or the header that lets a request in.',
        );
  }
  if (status < 200 || status >= 300)
    return of('http-error', `The endpoint answered ${http}.`, statusFix(status));
  if (reply.kind === 'too-large') {
    return of(
      'answer-too-large',
      `The reply is over the limit of ${MAX_ANSWER_BYTES / 1024} KiB.`,
      ANSWER_FORM,
    );
  }
  if (JsonFields.of(body.trim()))
    return of('no-hash', 'The reply is JSON with no "hash" in it.', ANSWER_FORM);
  if (headers['content-encoding'])
    return of('no-hash', 'The reply is compressed in a way that could not be undone.', ANSWER_FORM);
  if (isPage) {
    const fix = `Check the path first: many sites answer an unknown one with a page. ${ANSWER_FORM}`;
    return of('no-hash', 'The reply is a web page, not JSON.', fix);
  }
  return of('no-hash', `The reply is ${body.trim() === '' ? 'empty' : 'not a JSON object'}.`, ANSWER_FORM);
}

/** Tells the owner why a reply held no hash. */
export function whyNoAnswer(reply: Reply, context: Context): Finding {
  return reply.kind === 'failure' ? failureFinding(reply) : replyFinding(reply, context);
}
