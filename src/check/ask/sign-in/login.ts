import { barrierIn } from '../../../browse/barriers.js';
import { Obstacle } from '../../../browse/obstacle.js';
import type { Visited } from '../../../browse/visited.js';
import { type Grounds, Visitor } from '../../../browse/visitor.js';

/** The page that tells who is signed in. */
export interface AccountPage {
  url: URL;
  text: string;
  /** It is an API's, which a script would ask for. */
  byScript: boolean;
}

/** Takes a visitor through the login with a password. `forms` are the pages that were opened to fill one in. */
export type Enter = (visitor: Visitor, password: string) => Promise<{ forms: Visited[]; reply: Visited }>;

export type Tried = { visitor: Visitor } & (
  | { result: 'accepted' }
  /** `seen` is a clause with the statuses. */
  | { result: 'refused'; seen: string }
  | { result: 'inconclusive'; obstacle: Obstacle }
);

const CHECK_THE_ACCOUNT_PAGE =
  "Check that the account page shows the account's text to the test account, with status 200 and no redirect.";

function destinationOf({ status, url, headers: { location = '' } }: Visited): string {
  return `${status} ${URL.parse(location, url.href)?.pathname.split(';')[0]}`;
}

/** A site's real login. */
export class Login {
  /** The account page as a stranger last saw it. */
  #closed: Visited | undefined;
  /** The forms of the latest try that got in. */
  #passed: Visited[] | undefined;

  constructor(
    private readonly enter: Enter,
    private readonly account: AccountPage,
    private readonly grounds: Grounds,
  ) {}

  /** The control: whether the account's text is shown to someone who has not signed in. */
  async isOpenToAll(): Promise<boolean> {
    this.#closed = await this.#accountPage(new Visitor(this.grounds));
    return this.#closed.shows(this.account.text);
  }

  async isSignedIn(visitor: Visitor): Promise<boolean> {
    return this.#showsAccount(await this.#accountPage(visitor));
  }

  async try(password: string): Promise<Tried> {
    const visitor = new Visitor(this.grounds);
    try {
      const { forms, reply } = await this.enter(visitor, password);
      const account = await this.#accountPage(visitor);
      if (await this.#showsAccount(account)) {
        this.#passed = forms;
        return { visitor, result: 'accepted' };
      }
      const closed = this.#closed;
      const usual = [...(this.#passed ?? forms), ...(closed ? [closed] : [])];
      const passedBefore = this.#passed !== undefined;
      const barrier = await barrierIn({ reply, others: [...forms, account], usual, passedBefore });
      if (barrier) throw barrier;

      const answer =
        account.status === 200 ? "did not show the account's text" : `answered ${account.status}`;
      const seen = `the login answered ${reply.status}, and the account page then ${answer}`;
      // Someone who was refused is a stranger still. Any other answer may be a step on the way in.
      if (closed && destinationOf(account) !== destinationOf(closed))
        throw new Obstacle(`${seen}, which is not how it answers a stranger`, CHECK_THE_ACCOUNT_PAGE);
      return { visitor, result: 'refused', seen };
    } catch (error) {
      if (error instanceof Obstacle) return { visitor, result: 'inconclusive', obstacle: error };
      throw error;
    }
  }

  /** Asked for in one way by the control and by every try, so that only the sign-in can make them differ. */
  #accountPage(visitor: Visitor): Promise<Visited> {
    const { url, byScript } = this.account;
    return visitor.fetch(
      { url, byScript, referer: byScript ? new URL('/', url) : undefined },
      'the account page',
    );
  }

  /** Statuses, cookies and redirects after a sign-in differ between products. Only this holds for all. */
  async #showsAccount(page: Visited): Promise<boolean> {
    return page.status === 200 && page.shows(this.account.text);
  }
}
