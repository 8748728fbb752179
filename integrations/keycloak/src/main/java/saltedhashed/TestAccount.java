package saltedhashed;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.keycloak.models.UserModel.DISABLED_REASON;
import static org.keycloak.services.managers.BruteForceProtector.DISABLED_BY_PERMANENT_LOCKOUT;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.keycloak.models.KeycloakSession;
import org.keycloak.models.RealmModel;
import org.keycloak.models.UserModel;
import org.keycloak.organization.OrganizationProvider;

/** The one user of a realm that this provider may change. */
record TestAccount(KeycloakSession session, RealmModel realm, UserModel user) {
  static final String USERNAME = "saltedhashed";
  static final String EMAIL = "saltedhashed@saltedhashed.invalid";

  /** Our value of Keycloak's own attribute, which no user can set. */
  private static final String SIGN_IN_OFF = "saltedhashedSignInOff";

  /** An attribute of its own, since a lock-out overwrites the reason for a disabling. */
  private static final String BARRED = "saltedhashedBarred";

  private static final Pattern RIGHTS =
      Pattern.compile(
          "admin|staff|superuser|moderator|editor|manager|owner"
              + "|role|group|permission|privilege|capabilit",
          Pattern.CASE_INSENSITIVE);

  /** The id marks the account as ours: nobody who registers or adds a user gets to choose one. */
  static String idIn(String realmId) {
    return UUID.nameUUIDFromBytes(("saltedhashed " + realmId).getBytes(UTF_8)).toString();
  }

  static Optional<TestAccount> find(KeycloakSession session, RealmModel realm) {
    return Optional.ofNullable(session.users().getUserById(realm, idIn(realm.getId())))
        .map(user -> new TestAccount(session, realm, user));
  }

  /** Finds or makes the account, and undoes what it has changed of its name and address. */
  static TestAccount claim(KeycloakSession session, RealmModel realm) {
    String id = idIn(realm.getId());
    var users = session.users();
    // Unlike getUserByEmail, a search copes with a realm that allows duplicate addresses.
    var byAddress = Map.of(UserModel.EMAIL, EMAIL, UserModel.EXACT, "true");
    if (Stream.concat(
            users.searchForUserStream(realm, byAddress),
            Stream.of(USERNAME, EMAIL).map(name -> users.getUserByUsername(realm, name)))
        .anyMatch(namesake -> namesake != null && !namesake.getId().equals(id))) {
      throw new Refusal(409, "account-taken", "Another user is " + USERNAME + " or " + EMAIL + ".");
    }
    UserModel user = users.getUserById(realm, id);
    if (user == null) {
      // With neither the realm's default roles and groups nor its required actions.
      user = users.addUser(realm, id, USERNAME, false, false);
      user.setEnabled(true);
    }
    var account = new TestAccount(session, realm, user);
    if (account.hasRights()) {
      throw new Refusal(409, "account-has-rights", "The user " + USERNAME + " has gained rights.");
    }
    account.restoreIdentity();
    return account;
  }

  /** Lifts our own disabling and a lock-out, but never an administrator's disabling. */
  void enable() {
    String reason = user.getFirstAttribute(DISABLED_REASON);
    boolean mayLift = SIGN_IN_OFF.equals(reason) || DISABLED_BY_PERMANENT_LOCKOUT.equals(reason);
    if (!user.isEnabled() && (!mayLift || user.getFirstAttribute(BARRED) != null)) {
      throw new Refusal(409, "account-disabled", "Enable the user " + USERNAME + ", or delete it.");
    }
    user.setEnabled(true);
    forgetDisabling();
    // Failed logins were guesses at a password that is gone, and would add up to a lock-out.
    session.loginFailures().removeUserLoginFailure(realm, user.getId());
  }

  /** Removes the password too, so that enabling the user by hand opens nothing. */
  void disable() {
    if (user.isEnabled()) {
      user.setEnabled(false);
      user.setSingleAttribute(DISABLED_REASON, SIGN_IN_OFF);
    }
    removeCredentials();
  }

  void shutOut() {
    revokeAccess();
    disable();
  }

  /** Ends sessions and offline tokens, and removes passwords, passkeys and second factors. */
  void revokeAccess() {
    var sessions = session.sessions();
    sessions.removeUserSessions(realm, user);
    for (var offline : sessions.getOfflineUserSessionsStream(realm, user).toList()) {
      sessions.removeOfflineUserSession(realm, offline);
    }
    removeCredentials();
  }

  /** Records the state in which an administrator has just saved the user. */
  void noteAdministratorsChoice() {
    if (user.isEnabled()) {
      forgetDisabling();
    } else {
      user.setSingleAttribute(BARRED, "true");
    }
  }

  private void forgetDisabling() {
    user.removeAttribute(DISABLED_REASON);
    user.removeAttribute(BARRED);
  }

  /** Old passwords go too, or a history policy would refuse a repeated challenge. */
  private void removeCredentials() {
    var credentials = user.credentialManager();
    for (var credential : credentials.getStoredCredentialsStream().toList()) {
      credentials.removeStoredCredentialById(credential.getId());
    }
  }

  private void restoreIdentity() {
    user.setUsername(USERNAME);
    user.setFirstName("SaltedHashed");
    user.setLastName("Test");
    user.setEmail(EMAIL);
    // Only where the login demands it, since Keycloak can mail failed logins to a verified address.
    user.setEmailVerified(realm.isVerifyEmail());
    user.removeRequiredAction(UserModel.RequiredAction.VERIFY_EMAIL);
  }

  private boolean hasRights() {
    OrganizationProvider organizations = session.getProvider(OrganizationProvider.class);
    return user.getRoleMappingsStream().count() > 0
        || user.getGroupsStream().count() > 0
        || session.users().getFederatedIdentitiesStream(realm, user).count() > 0
        || (organizations != null && organizations.getByMember(user).count() > 0)
        || user.getAttributes().entrySet().stream().anyMatch(TestAccount::isRight);
  }

  /** A client's mapper can put any attribute into a token. */
  private static boolean isRight(Map.Entry<String, List<String>> attribute) {
    return RIGHTS.matcher(attribute.getKey()).find()
        && attribute.getValue().stream()
            .anyMatch(value -> value != null && !value.matches("(?i)|0|false"));
  }
}
