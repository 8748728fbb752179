// What a walk does with each kind of way, and how it grades the rows that they leave.
import { randomBytes } from 'node:crypto';
import { Obstacle, obstacleIn, patiently, type Reason } from '../browse/obstacle.js';
import type { Visitor } from '../browse/visitor.js';
import type { Ask, Asked } from '../check/ask/asked.js';
import type { Exchange, Interview } from '../check/ask/interview.js';
import { newChallenge, type Probe } from '../check/ask/questions.js';
import { Tries } from '../check/ask/sign-in/tries.js';
import type { Checked } from '../check/grade/grade-check.js';
import type { SignInRecord } from '../check/observations.js';
import type { Pepper } from '../check/pepper.js';
import type { CheckMemory } from '../check/report.js';
import { askRecomputeGrade, gradeExchanges } from '../check/run-check.js';
import { Account, type Surroundings } from './account/account.js';
import { Passwords } from './account/passwords.js';
import { type Row, readRow } from './account/row.js';
import { SESSIONS_SURVIVE, unusablePassword, wayFailed } from './findings.js';
import type { LeakWatch } from './leak-watch.js';
import type { Shown } from './report.js';
import type { Way } from './site/site.js';

/** After any other obstacle, no password could have been set. */
const OF_ONE_PASSWORD: Partial<Record<Reason, 'declined' | 'error'>> = {
  refused: 'declined',
  untypable: 'declined',
  firewall: 'error',
  'server-error': 'error',
};

/** With a plus sign, a new account's mail goes to the test account's mailbox. */
function freshUsername(username: string): string {
  const mark = randomBytes(3).toString('hex');
  return username.includes('@') ? username.replace('@', `+${mark}@`) : username + mark;
}

export class Ways {
  readonly accountsLeft: string[] = [];
  /** The probe that each password was, which says how the site may have changed it. */
  readonly #probes = new Map<string, Probe | undefined>();
  readonly #pepper: Pepper | undefined;
  /** The salts so far. */
  #memory: CheckMemory | undefined;

  constructor(
    private readonly account: Account,
    private readonly around: Surroundings,
    private readonly watch: LeakWatch,
  ) {
    this.#pepper = around.pepper && { kind: 'real', bytes: around.pepper };
  }

  /** The challenges and probes, and then the tries at the login. */
  async change(): Promise<Shown> {
    const { site, hasher } = this.around;
    const shown: Shown = { name: site.change.name, findings: [] };
    const conduct = async (interview: Interview): Promise<SignInRecord | undefined> => {
      await interview.askChallengesAndProbes('apart');
      const { outage } = interview;
      if (!outage) return this.#tryLogin(interview, shown);
      shown.findings.push(wayFailed({ what: outage.message.slice(0, -1), fix: outage.fix }));
      return undefined;
    };
    shown.checked = await askRecomputeGrade({ ask: this.#ask, conduct }, { hasher });
    this.#memory = shown.checked.memory;
    if (shown.checked.report.tests?.['sign-in-right'] === 'failed')
      shown.findings.push(unusablePassword({ what: 'the password did not sign in' }));
    return shown;
  }

  async other(way: Way): Promise<Shown> {
    const shown: Shown = { name: way.name, findings: [] };
    const obstacle = await obstacleIn(async () => {
      if (way.kind === 'setPassword') return this.#setOnce(this.account, way, shown);
      if (way.kind === 'newAccount') return this.#signUp(way, shown);
      const changed = await this.account.keep(way);
      shown.checked = changed && (await this.grade([changed]));
    });
    if (obstacle) shown.findings.push(wayFailed(obstacle));
    return shown;
  }

  grade(rows: { password: string; row: Row }[], memory?: CheckMemory): Promise<Checked> {
    const exchanges = rows.map(
      ({ password, row }): Exchange => ({
        password: Buffer.from(password),
        answer: row.answer,
        pepper: this.#pepper,
        tookMs: Infinity,
        probe: this.#probes.get(password),
      }),
    );
    return gradeExchanges(exchanges, { memory }, this.around.hasher);
  }

  readonly #ask: Ask = async (password, probe): Promise<Asked> => {
    this.watch.expect(password);
    this.#probes.set(password, probe);
    try {
      const { answer } = await this.account.set(this.around.site.change, password);
      return { kind: 'answer', answer, transport: 'local', pepper: this.#pepper };
    } catch (error) {
      if (!(error instanceof Obstacle)) throw error;
      return { kind: OF_ONE_PASSWORD[error.reason] ?? 'outage', why: wayFailed(error) };
    }
  };

  async #tryLogin(interview: Interview, shown: Shown): Promise<SignInRecord> {
    const { account, around, watch } = this;
    const { signIn, wrongPasswords } = around.site;
    const login = {
      isOpenToAll: () => account.isOpenToAll(),
      isSignedIn: (visitor: Visitor) => account.isSignedIn(visitor),
      try(password: string) {
        // A log of failed sign-ins holds real users' near misses too.
        if (password !== '' && password !== account.row?.answer.text) watch.expect(password);
        return account.try(password);
      },
    };
    const tries = new Tries(login, interview, around.patience);
    await tries.run({ wrongPasswords, standing: [] });

    const other = tries.session;
    const obstacle = await obstacleIn(async () => {
      const isAlive = (): Promise<boolean> =>
        patiently(around.patience, async () => !!other && account.isSignedIn(other));
      if (!(await isAlive()) || (await interview.ask(newChallenge())).kind !== 'answer') return;
      if ((await isAlive()) && !(await account.isOpenToAll())) shown.findings.push(SESSIONS_SURVIVE);
    });
    if (obstacle) shown.findings.push(wayFailed(obstacle));
    const [path = ''] = signIn.steps.flatMap((step) => ('url' in step ? step.url.pathname : []));
    return { path, observations: tries.observations };
  }

  async #setOnce(account: Account, way: Way, shown: Shown): Promise<void> {
    const password = newChallenge();
    this.watch.expect(password);
    const row = await account.set(way, password);
    const [checked, obstacle] = await Promise.all([
      this.grade([{ password, row }], this.#memory),
      obstacleIn(() => account.signInWith(password)),
    ]);
    shown.checked = checked;
    this.#memory = checked.memory;
    if (obstacle) shown.findings.push(unusablePassword(obstacle));
  }

  async #signUp(way: Way, shown: Shown): Promise<void> {
    const username = freshUsername(this.account.username);
    // A command may fail for an account that does not exist.
    if (await readRow(this.around.site, username).catch(() => undefined)) {
      throw new Obstacle(
        'the read command prints a row for an account that has not been made yet',
        'Have "read" choose its row by $SALTEDHASHED_USERNAME.',
      );
    }
    const account = new Account(username, new Passwords([]), this.around);
    try {
      await this.#setOnce(account, way, shown);
    } finally {
      if (account.row) this.accountsLeft.push(username);
    }
  }
}
