/** Runs one piece of work whenever it is woken, never twice at once, and never misses a wake-up. */
export class Pump {
  #running: Promise<void> | undefined;
  #again = false;
  #stopped = false;

  constructor(
    /** Resolves to true to be run again straight away. */
    private readonly work: () => Promise<boolean>,
    private readonly onError: (error: unknown) => void,
  ) {}

  wake(): void {
    this.#again = true;
    if (!this.#stopped) this.#running ??= this.#run();
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    await this.#running;
  }

  async #run(): Promise<void> {
    do {
      // SQLite answers without yielding, so a long run of work would otherwise hold up every request.
      await new Promise(setImmediate);
      if (this.#stopped) break;
      this.#again = false;
      try {
        if (await this.work()) this.#again = true;
      } catch (error) {
        this.onError(error);
        this.#again = false;
      }
    } while (this.#again);
    this.#running = undefined;
  }
}
