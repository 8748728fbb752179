import type { Grounds } from '../browse/visitor.js';
import type { RatedFinding } from '../check/finding.js';
import { leaked } from '../check/grade/rules/login.js';
import { Lookout } from '../check/leaks/lookout.js';
import { MINUTE } from '../duration.js';
import type { Row } from './account/row.js';
import { type Command, type Invocation, invoke } from './command.js';

type Reply = Parameters<NonNullable<Grounds['onReply']>>;

const SEARCH_LIMIT_MS = 30 * MINUTE;

/** Looks for a walk's passwords in all that the site sends, stores beside the hash, or is searched for. */
export class LeakWatch {
  /** Each place is reported once, for the first way that showed it. */
  readonly #found = new Map<string, RatedFinding & { way: string }>();
  readonly #lookout = new Lookout();
  readonly #replies: [way: string, Reply][] = [];

  expect(password: string): void {
    this.#lookout.expectPassword(password);
  }

  /** A reply waits for the next row, whose string it may hold. */
  hold(way: string, reply: Reply): void {
    this.#replies.push([way, reply]);
  }

  async seeRow(way: string, { answer, printed }: Row): Promise<void> {
    this.#lookout.expectStored(answer.text);
    await this.catchUp();
    // A stored string that gives the password away has a finding of its own.
    if (answer.hash.kind === 'slow') await this.#lookout.search([printed], 'the row, beside the hash');
    this.#note(way);
  }

  async catchUp(): Promise<void> {
    for (const [way, reply] of this.#replies.splice(0)) {
      await this.#lookout.watch(...reply);
      this.#note(way);
    }
  }

  /** Tools such as `docker logs` print to stderr, so that is searched too. */
  async search(
    name: string,
    command: Command,
    invocation: Omit<Invocation, 'what'>,
    onBytes: (count: number) => void,
  ): Promise<void> {
    const what = 'the search command';
    try {
      await invoke(command, { ...invocation, what, limitMs: SEARCH_LIMIT_MS }, (chunks) => {
        async function* counted(): AsyncGenerator<Uint8Array | string> {
          for await (const chunk of chunks) {
            onBytes(Buffer.byteLength(chunk));
            yield chunk;
          }
        }
        return this.#lookout.search(counted(), `what "${name}" prints`);
      });
    } finally {
      this.#note(name);
    }
  }

  findingsOf(way: string): RatedFinding[] {
    return [...this.#found.values()].filter((one) => one.way === way);
  }

  #note(way: string): void {
    for (const leak of this.#lookout.takeLeaks()) {
      const place = `${leak.what} ${leak.where}`;
      if (!this.#found.has(place)) this.#found.set(place, { ...leaked(leak), way });
    }
  }
}
