import { setTimeout as sleep } from 'node:timers/promises';
import { Obstacle } from '../../browse/obstacle.js';
import { isWithin } from '../../browse/origins.js';
import type { Visited } from '../../browse/visited.js';
import { redirectTarget } from '../../check/ask/storable-address.js';
import { SECOND } from '../../duration.js';
import { decodeText } from '../../text.js';
import { outputOf } from '../command.js';
import type { LinkStep } from '../site/site.js';
import { formsFor, newFieldsOf } from './choose-form.js';
import { sendForm } from './page.js';
import type { Passage } from './passage.js';

const WAIT_MS = 30 * SECOND;
const HAS_TOKEN = /[\w%-]{16}/;
/** Such a link may act as soon as it is opened. */
const NOT_TO_OPEN = /unsubscribe|delet|cancel|revoke|report/i;

async function textOf(mail: Buffer): Promise<string> {
  const printed = decodeText(mail);
  if (!/^content-transfer-encoding: *(?:quoted-printable|base64)/im.test(printed)) return printed;
  const { default: PostalMime } = await import('postal-mime');
  const { text = '', html = '' } = await PostalMime.parse(printed);
  return `${text} ${html}`;
}

/** The links that hold a token. A mail catcher may print the mail inside JSON. */
export async function linksIn(mail: Buffer): Promise<URL[]> {
  const text = (await textOf(mail)).replaceAll('\\/', '/').replace(/&amp;|&#0*38;|\\u0026(?:amp;)?/g, '&');
  return (text.match(/https?:\/\/[^\s<>"'\\()[\]]{1,8192}/g) ?? [])
    .map((link) => URL.parse(link.replace(/[.,;:!?]{1,3}$/, '')))
    .filter((url) => url !== null)
    .filter(({ pathname, search }) => HAS_TOKEN.test(pathname + search) && !NOT_TO_OPEN.test(pathname));
}

/** A command that fails may have found no mail yet. */
async function look(
  { command }: LinkStep,
  { site, values }: Passage,
): Promise<{ links: URL[]; failure?: Obstacle }> {
  const invocation = { what: 'the link command', folder: site.folder, username: values.username };
  try {
    return { links: await linksIn(await outputOf(command, invocation)) };
  } catch (error) {
    if (error instanceof Obstacle && error.reason === 'refused') return { links: [], failure: error };
    throw error;
  }
}

/** Asked before a way begins, so that the link of an earlier mail is not taken for its own. */
export async function staleLinks(step: LinkStep, passage: Passage): Promise<string[]> {
  return (await look(step, passage)).links.map(({ href }) => href);
}

async function newLink(step: LinkStep, passage: Passage, stale: string[]): Promise<URL> {
  const { site, secrets } = passage;
  for (const endsAt = performance.now() + WAIT_MS; ; await sleep(SECOND / 4)) {
    const { links, failure } = await look(step, passage);
    const fresh = links
      .filter(({ href }) => !stale.includes(href))
      .sort((a, b) => b.href.length - a.href.length);
    const link = fresh.find((url) => isWithin(site.origins, url));
    if (link) return link;
    if (fresh[0]) {
      throw new Obstacle(
        `the mail's link leads to ${redirectTarget(fresh[0].origin, site.origins[0], secrets)}, which was not contacted`,
        'Have the site put the address in "url" into its mails, or list that origin under "origins".',
      );
    }
    if (performance.now() < endsAt) continue;
    throw (
      failure ??
      new Obstacle(
        `in ${WAIT_MS / SECOND} s the link command printed ${links.length > 0 ? 'only a link from before' : 'no link with a token'}`,
        'Have it print the account\'s latest mail. If none was sent, the step before may need the address under "fields".',
      )
    );
  }
}

export async function takeLink(
  step: LinkStep,
  passage: Passage,
  isLast: boolean,
  stale: string[],
): Promise<Visited> {
  const page = await passage.visitor.follow({ url: await newLink(step, passage, stale) }, "the mail's link");
  // A link that confirms an address may need nothing more.
  const asksForPassword =
    formsFor(passage.way.kind, (await page.page()).forms, {}).flatMap(newFieldsOf).length > 0;
  const needsForm = step.fields !== undefined || (!passage.passwordSent && (isLast || asksForPassword));
  return needsForm ? sendForm(page, step.fields ?? {}, passage, isLast) : page;
}
