/** The login could not be used. Both texts are our own words, and quote nothing from the site. */
export class Obstacle extends Error {
  constructor(
    /** A clause, such as "the login page has no form". */
    readonly what: string,
    readonly fix: string,
  ) {
    super(what);
  }
}
