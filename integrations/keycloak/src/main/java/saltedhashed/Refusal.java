package saltedhashed;

/** Ends a request with one of the protocol's codes, and rolls back the transaction it is in. */
final class Refusal extends RuntimeException {
  final int status;
  final String code;

  Refusal(int status, String code, String reason) {
    super(reason);
    this.status = status;
    this.code = code;
  }
}
