package saltedhashed;

import java.util.Set;
import org.keycloak.authentication.Authenticator;
import org.keycloak.credential.CredentialModel;
import org.keycloak.credential.hash.PasswordHashProvider;
import org.keycloak.models.KeycloakSession;
import org.keycloak.models.ModelException;
import org.keycloak.models.RealmModel;
import org.keycloak.models.UserCredentialModel;
import org.keycloak.models.UserModel;
import org.keycloak.models.credential.PasswordCredentialModel;
import org.keycloak.provider.Provider;

/** Sets a password, and makes sure that its row holds no secret and is what the login checks. */
final class Password {
  // Known by class, because a site's own provider can take a stock one's id.
  private static final Set<String> STOCK_HASHERS =
      Set.of(
          "org.keycloak.crypto.hash.Argon2PasswordHashProviderFactory",
          "org.keycloak.credential.hash.Pbkdf2PasswordHashProviderFactory",
          "org.keycloak.credential.hash.Pbkdf2Sha256PasswordHashProviderFactory",
          "org.keycloak.credential.hash.Pbkdf2Sha512PasswordHashProviderFactory");
  private static final Set<String> STOCK_FORMS =
      Set.of(
          "org.keycloak.authentication.authenticators.browser.UsernamePasswordFormFactory",
          "org.keycloak.authentication.authenticators.browser.PasswordFormFactory");

  record Row(String secretData, String credentialData) {}

  private Password() {}

  /** Refuses a realm whose login may check something other than the stored row. */
  static void requireStockLogin(KeycloakSession session, RealmModel realm) {
    if (realm
        .getComponentsStream(realm.getId(), "org.keycloak.storage.UserStorageProvider")
        .anyMatch(provider -> provider.get("enabled", true))) {
      throw new Refusal(501, "site-not-supported", "Federated users' passwords live elsewhere.");
    }
    if (!hasStockForm(session, realm, realm.getBrowserFlow().getId())) {
      throw new Refusal(501, "login-disagrees", "The browser flow has no stock password form.");
    }
  }

  /** Makes the call that the Update Password form makes, but raises no event, so sends no mail. */
  static Row set(KeycloakSession session, UserModel user, String password) {
    var credentials = user.credentialManager();
    try {
      credentials.updateCredential(UserCredentialModel.password(password, false));
    } catch (ModelException refused) {
      throw new Refusal(422, "password-refused", "The realm's password policy refuses it.");
    }
    CredentialModel row =
        credentials
            .getStoredCredentialsByTypeStream(PasswordCredentialModel.TYPE)
            .findFirst()
            .orElseThrow(() -> new Refusal(501, "login-disagrees", "No password was stored."));
    if (!stockHasherVerifies(session, row, password)) {
      throw new Refusal(501, "may-hold-pepper", "No stock hash provider verifies the hash.");
    }
    if (!credentials.isValid(UserCredentialModel.password(password))) {
      throw new Refusal(501, "login-disagrees", "The login refuses the password just stored.");
    }
    return new Row(row.getSecretData(), row.getCredentialData());
  }

  private static boolean stockHasherVerifies(
      KeycloakSession session, CredentialModel row, String password) {
    var stored = PasswordCredentialModel.createFromCredentialModel(row);
    String id = stored.getPasswordCredentialData().getAlgorithm();
    return STOCK_HASHERS.contains(factoryOf(session, PasswordHashProvider.class, id))
        && session.getProvider(PasswordHashProvider.class, id).verify(password, stored);
  }

  private static boolean hasStockForm(KeycloakSession session, RealmModel realm, String flowId) {
    return realm
        .getAuthenticationExecutionsStream(flowId)
        .filter(step -> !step.isDisabled())
        .anyMatch(
            step ->
                step.isAuthenticatorFlow()
                    ? hasStockForm(session, realm, step.getFlowId())
                    : STOCK_FORMS.contains(
                        factoryOf(session, Authenticator.class, step.getAuthenticator())));
  }

  private static String factoryOf(
      KeycloakSession session, Class<? extends Provider> kind, String id) {
    Object factory = session.getKeycloakSessionFactory().getProviderFactory(kind, id);
    return factory == null ? "" : factory.getClass().getName();
  }
}
