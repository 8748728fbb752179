package saltedhashed;

import jakarta.ws.rs.core.UriBuilder;
import java.io.IOException;
import java.net.URI;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.keycloak.models.RealmModel;
import org.keycloak.util.JsonSerialization;

/** Tells a check how to sign in as the test account. */
final class Offer {
  static final String ACCOUNT_TEXT = "SaltedHashed test account";

  private Offer() {}

  static Map<Object, Object> of(RealmModel realm, URI base) {
    URI home = UriBuilder.fromUri(base).path("realms/{name}/").build(realm.getName());
    Map<Object, Object> offer = new HashMap<>();
    offer.put("url", loginOf(home));
    offer.put("username", TestAccount.USERNAME);
    offer.put("accountUrl", home.getRawPath() + "saltedhashed/account");
    offer.put("accountText", ACCOUNT_TEXT);
    offer.putAll(ownersChanges());

    String wrongPasswords = Settings.get("WRONG_PASSWORDS");
    if (List.of("none", "one", "all").contains(wrongPasswords)) {
      offer.put("wrongPasswords", wrongPasswords);
    } else if (!wrongPasswords.isEmpty()) {
      throw new Refusal(503, "bad-setting", "SALTEDHASHED_WRONG_PASSWORDS takes none, one or all.");
    } else if (realm.isBruteForceProtected() && realm.getFailureFactor() < 2) {
      offer.put("wrongPasswords", "none");
    }
    return offer;
  }

  /** The realm's own login page, by way of the account console's client. */
  private static String loginOf(URI home) {
    return UriBuilder.fromUri(home.getRawPath() + "protocol/openid-connect/auth")
        .queryParam("client_id", "account-console")
        .queryParam("redirect_uri", "{console}")
        .queryParam("response_type", "code")
        .queryParam("code_challenge_method", "S256")
        // No verifier is known for this, so the login's code can never buy a token.
        .queryParam("code_challenge", "A".repeat(43))
        .build(home + "account/")
        .toString();
  }

  private static Map<?, ?> ownersChanges() {
    String text = Settings.get("OFFER");
    try {
      Map<?, ?> changes = JsonSerialization.readValue(text.isEmpty() ? "{}" : text, Map.class);
      if (changes != null && changes.entrySet().stream().allMatch(Offer::isAllowed)) {
        return changes;
      }
    } catch (IOException notAnObject) {
      // Refused below, like any other mistake in it.
    }
    throw new Refusal(
        503,
        "bad-setting",
        "SALTEDHASHED_OFFER takes url, json, accountUrl, accountText and the account's username.");
  }

  private static boolean isAllowed(Map.Entry<?, ?> change) {
    Object value = change.getValue();
    return switch (change.getKey().toString()) {
      case "url", "accountUrl", "accountText" -> value instanceof String;
      case "json" -> value instanceof Map;
      // Under any other name, a real user would get the check's wrong passwords.
      case "username" -> TestAccount.USERNAME.equals(value) || TestAccount.EMAIL.equals(value);
      default -> false;
    };
  }
}
