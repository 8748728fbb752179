import { safeText } from './safe-text.js';

/** What a long command is doing: on a terminal one line that is written over, and when verbose a line for each thing. */
export class Progress {
  readonly #overwrites: boolean;

  constructor(private readonly verbose: boolean) {
    this.#overwrites = process.stderr.isTTY && !verbose;
  }

  show(text: string): void {
    const width = (process.stderr.columns || 80) - 1;
    if (this.#overwrites) process.stderr.write(`\r\x1b[K${safeText(text).slice(0, width)}`);
    else this.list(text);
  }

  list(text: string): void {
    if (this.verbose) this.say(text);
  }

  say(text: string): void {
    this.clear();
    process.stderr.write(`${safeText(text)}\n`);
  }

  clear(): void {
    if (this.#overwrites) process.stderr.write('\r\x1b[K');
  }
}
