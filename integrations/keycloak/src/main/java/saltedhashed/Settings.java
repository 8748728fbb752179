package saltedhashed;

/** The environment variables whose names begin with SALTEDHASHED_. */
final class Settings {
  private Settings() {}

  static String get(String name) {
    return System.getenv().getOrDefault("SALTEDHASHED_" + name, "").strip();
  }

  static boolean signInIsOn() {
    return get("SIGN_IN").equals("true");
  }
}
