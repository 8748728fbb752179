import { Obstacle, patiently } from '../../browse/obstacle.js';
import type { Visited } from '../../browse/visited.js';
import { plainPath } from '../../check/ask/storable-address.js';
import type { Patience } from '../../net/patience.js';
import { outputOf } from '../command.js';
import { mayCarryPassword, type Step, type Way } from '../site/site.js';
import { staleLinks, takeLink } from './link.js';
import { takePage } from './page.js';
import type { Passage } from './passage.js';
import { takeRequest } from './request.js';

export function startsSignedIn({ kind, steps }: Way): boolean {
  const usesSession =
    steps.some((step) => step.kind !== 'run') && steps.every((step) => step.kind !== 'link');
  return usesSession && kind !== 'newAccount';
}

async function take(
  step: Step,
  passage: Passage,
  isLast: boolean,
  stale: string[],
): Promise<Visited | undefined> {
  if (step.kind === 'page') return takePage(step, passage, isLast);
  if (step.kind === 'request') return takeRequest(step, passage);
  if (step.kind === 'link') return takeLink(step, passage, isLast, stale);
  const { username, current, password } = passage.values;
  const passwords = { password: current, newPassword: password };
  await outputOf(step.command, { what: 'the run command', folder: passage.site.folder, username, passwords });
  return passage.page;
}

/**
 * Takes a way's steps, up to the first that is answered with an error. Without `patience`, a rate limit is
 * thrown like any other `Obstacle`.
 */
export async function takeSteps(
  passage: Passage,
  onStep: (step: string) => void,
  patience?: Patience,
): Promise<void> {
  const { steps } = passage.way;
  const stale: string[] = [];
  for (const step of steps) if (step.kind === 'link') stale.push(...(await staleLinks(step, passage)));
  for (const [index, step] of steps.entries()) {
    onStep(`step ${index + 1} of ${steps.length}, ${'url' in step ? step.url.pathname : step.kind}`);
    const isLast = !steps.slice(index + 1).some(mayCarryPassword);
    const once = (): Promise<Visited | undefined> => take(step, passage, isLast, stale);
    passage.page = await (patience ? patiently(patience, once) : once());
    if ((passage.page?.status ?? 0) >= 400) return;
  }
}

/** What the last step came to, for a way that did not have its effect. */
export function refusalIn({ page, secrets, leftEmpty }: Passage, effect: string, fix: string): Obstacle {
  const seen = page ? `${plainPath(secrets, page.url)} answered ${page.status}` : 'the command ended well';
  const missing =
    leftEmpty.length > 0
      ? `Give "fields" a value for ${leftEmpty.join(', ')}, which the form requires.`
      : fix;
  return new Obstacle(`${seen}, and ${effect}`, missing, 'refused');
}
