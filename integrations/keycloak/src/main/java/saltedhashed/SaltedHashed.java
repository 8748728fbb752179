package saltedhashed;

import static java.nio.charset.StandardCharsets.UTF_8;

import jakarta.ws.rs.GET;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.WebApplicationException;
import jakarta.ws.rs.core.HttpHeaders;
import jakarta.ws.rs.core.MediaType;
import jakarta.ws.rs.core.Response;
import jakarta.ws.rs.core.UriBuilder;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.Base64;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import java.util.stream.Stream;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import org.jboss.logging.Logger;
import org.keycloak.Config;
import org.keycloak.models.KeycloakSession;
import org.keycloak.models.KeycloakSessionFactory;
import org.keycloak.models.ModelException;
import org.keycloak.models.RealmModel;
import org.keycloak.models.SingleUseObjectProvider;
import org.keycloak.models.UserCredentialModel;
import org.keycloak.models.UserModel;
import org.keycloak.models.utils.KeycloakModelUtils;
import org.keycloak.models.utils.PostMigrationEvent;
import org.keycloak.organization.OrganizationProvider;
import org.keycloak.services.managers.AuthenticationManager;
import org.keycloak.services.resource.RealmResourceProvider;
import org.keycloak.services.resource.RealmResourceProviderFactory;
import org.keycloak.util.JsonSerialization;

/**
 * Lets SaltedHashed check how a realm stores passwords. Each signed request to
 * /realms/NAME/saltedhashed sets the password of one test account, which has no roles, and is
 * answered with what the database then holds for it.
 */
public class SaltedHashed implements RealmResourceProviderFactory {
  private static final String SECRET = setting("SALTEDHASHED_SECRET");
  private static final String TOKEN = setting("SALTEDHASHED_TOKEN");
  private static final String ONLY_REALM = setting("SALTEDHASHED_REALM");
  private static final boolean SIGN_IN = setting("SALTEDHASHED_SIGN_IN").equals("true");

  private static final String USERNAME = "saltedhashed";
  private static final String EMAIL = "saltedhashed@saltedhashed.invalid";
  private static final String ACCOUNT_TEXT = "SaltedHashed test account";
  private static final int TOLERANCE_SECONDS = 300;
  private static final Logger LOG = Logger.getLogger(SaltedHashed.class);

  private record Row(String secretData, String credentialData) {}

  private record Stored(String username, Row row) {}

  @Override
  public String getId() {
    return "saltedhashed";
  }

  @Override
  public RealmResourceProvider create(KeycloakSession session) {
    return new Endpoint(session);
  }

  @Override
  public void init(Config.Scope config) {}

  /** Settings change only with a restart, so that is when an account is shut out. */
  @Override
  public void postInit(KeycloakSessionFactory factory) {
    factory.register(
        event -> {
          try {
            if (event instanceof PostMigrationEvent && !SIGN_IN) {
              KeycloakModelUtils.runJobInTransaction(factory, SaltedHashed::disableAccounts);
            }
          } catch (RuntimeException failure) {
            // Keycloak must start whatever happens here.
            LOG.error("Could not disable the test account", failure);
          }
        });
  }

  @Override
  public void close() {}

  /** Serves the ownership token. */
  @Path("/.well-known/saltedhashed.txt")
  public static class Token {
    /** Answers 404 while there is none. */
    @GET
    public Response get() {
      return text(TOKEN.isEmpty() ? 404 : 200, TOKEN + "\n");
    }
  }

  /** The routes under /realms/NAME/saltedhashed. */
  public static class Endpoint implements RealmResourceProvider {
    private final KeycloakSession session;
    private final RealmModel realm;

    Endpoint(KeycloakSession session) {
      this.session = session;
      this.realm = session.getContext().getRealm();
    }

    @Override
    public Object getResource() {
      return ONLY_REALM.isEmpty() || ONLY_REALM.equals(realm.getName()) ? this : null;
    }

    @Override
    public void close() {}

    /** Answers a challenge. */
    @POST
    public Response answer(InputStream request) throws IOException, GeneralSecurityException {
      try {
        byte[] body = request.readNBytes(4096);
        refuseRepeat(session, verifiedId(session.getContext().getRequestHeaders(), body));
        Stored stored = store(passwordIn(body));
        Map<String, Object> answer = new HashMap<>();
        answer.put("hash", JsonSerialization.writeValueAsString(stored.row()));
        if (SIGN_IN) {
          answer.put("signIn", offer(stored.username()));
        }
        return Response.ok(answer, MediaType.APPLICATION_JSON).build();
      } catch (WebApplicationException refusal) {
        return refusal.getResponse();
      }
    }

    /** Shows whether the test account is signed in. The account console needs a role. */
    @GET
    @Path("account")
    public Response account() {
      var signedIn = AuthenticationManager.authenticateIdentityCookie(session, realm, true);
      boolean isOurs = signedIn != null && signedIn.getUser().getId().equals(accountId(realm));
      return isOurs ? text(200, ACCOUNT_TEXT) : text(401, "Not signed in.");
    }

    /** Commits one request before the next begins, and undoes all of one that is refused. */
    private Stored store(String password) {
      synchronized (SaltedHashed.class) {
        return KeycloakModelUtils.runJobInTransactionWithResult(
            session.getKeycloakSessionFactory(),
            job -> setPassword(job, job.realms().getRealm(realm.getId()), password));
      }
    }

    /** The realm's own login page, by way of the account console's client. */
    private Map<String, String> offer(String username) {
      URI base = session.getContext().getUri().getBaseUri();
      URI home = UriBuilder.fromUri(base).path("realms/{name}/").build(realm.getName());
      URI login =
          UriBuilder.fromUri(home.getRawPath() + "protocol/openid-connect/auth")
              .queryParam("client_id", "account-console")
              .queryParam("redirect_uri", "{console}")
              .queryParam("response_type", "code")
              .queryParam("code_challenge_method", "S256")
              // No verifier is known for this, so the login's code can never buy a token.
              .queryParam("code_challenge", "A".repeat(43))
              .build(home + "account/");
      return Map.of(
          "url", login.toString(),
          "username", username,
          "accountUrl", home.getRawPath() + "saltedhashed/account",
          "accountText", ACCOUNT_TEXT);
    }
  }

  /** Verifies a Standard Webhooks signature, and returns the request's id. */
  private static String verifiedId(HttpHeaders headers, byte[] body)
      throws GeneralSecurityException {
    Mac mac = Mac.getInstance("HmacSHA256");
    try {
      byte[] key = Base64.getDecoder().decode(SECRET.replaceFirst("^whsec_", ""));
      mac.init(new SecretKeySpec(key, "HmacSHA256"));
    } catch (IllegalArgumentException emptyOrNotBase64) {
      throw refusal(503, "Set SALTEDHASHED_SECRET to your site's signing secret.");
    }
    String id = Objects.toString(headers.getHeaderString("webhook-id"), "");
    String time = Objects.toString(headers.getHeaderString("webhook-timestamp"), "");
    String signatures = Objects.toString(headers.getHeaderString("webhook-signature"), "");
    mac.update((id + "." + time + ".").getBytes(UTF_8));
    byte[] wanted = ("v1," + Base64.getEncoder().encodeToString(mac.doFinal(body))).getBytes(UTF_8);
    if (!time.matches("[0-9]{1,12}")
        || Math.abs(System.currentTimeMillis() / 1000 - Long.parseLong(time)) > TOLERANCE_SECONDS
        || Arrays.stream(signatures.split(" "))
            .noneMatch(signature -> MessageDigest.isEqual(wanted, signature.getBytes(UTF_8)))) {
      throw refusal(401, "The signature is missing, wrong or too old.");
    }
    return id;
  }

  /** The first record is atomic across a cluster. The second, a revocation, survives a restart. */
  private static void refuseRepeat(KeycloakSession session, String id) {
    SingleUseObjectProvider seen = session.singleUseObjects();
    String revocation = "saltedhashed." + id + SingleUseObjectProvider.REVOKED_KEY;
    if (!seen.putIfAbsent("saltedhashed." + id + ".seen", 2 * TOLERANCE_SECONDS)
        || seen.contains(revocation)) {
      throw refusal(401, "This request was seen before.");
    }
    seen.put(revocation, 2 * TOLERANCE_SECONDS, Map.of());
  }

  private static String passwordIn(byte[] body) {
    try {
      String password = JsonSerialization.mapper.readTree(body).path("password").textValue();
      if (password != null && !password.isBlank()) {
        return password;
      }
    } catch (IOException notJson) {
      // Refused below, like any other body without a password.
    }
    throw refusal(400, "The body must be {\"password\": \"...\"}.");
  }

  /** Makes the call that the Update Password form makes, but raises no event, so sends no mail. */
  private static Stored setPassword(KeycloakSession session, RealmModel realm, String password) {
    session.getContext().setRealm(realm);
    UserModel user = testAccount(session, realm);
    var credentials = user.credentialManager();
    // A history policy would refuse a repeated challenge, and hash it again for every old one.
    for (var old : credentials.getStoredCredentialsStream().toList()) {
      credentials.removeStoredCredentialById(old.getId());
    }
    try {
      credentials.updateCredential(UserCredentialModel.password(password, false));
    } catch (ModelException refused) {
      throw refusal(422, "The password policy refuses it: " + refused.getMessage());
    }
    user.setEnabled(SIGN_IN);
    // Only where the login demands it, since Keycloak can mail failed logins to a verified address.
    user.setEmailVerified(realm.isVerifyEmail());
    session.sessions().removeUserSessions(realm, user);
    // Failed logins were guesses at a password that is gone, and would add up to a lock-out.
    session.loginFailures().removeUserLoginFailure(realm, user.getId());
    var row = credentials.getStoredCredentialsByTypeStream("password").toList().get(0);
    return new Stored(user.getUsername(), new Row(row.getSecretData(), row.getCredentialData()));
  }

  private static UserModel testAccount(KeycloakSession session, RealmModel realm) {
    if (realm
        .getComponentsStream(realm.getId(), "org.keycloak.storage.UserStorageProvider")
        .anyMatch(provider -> provider.get("enabled", true))) {
      throw logged(501, realm, "Users are federated, so their passwords are kept elsewhere.");
    }
    var users = session.users();
    UserModel user = users.getUserById(realm, accountId(realm));
    if (user == null
        && users.getUserByUsername(realm, USERNAME) == null
        && users.getUserByEmail(realm, EMAIL) == null) {
      // With neither the realm's default roles and groups nor its required actions.
      user = users.addUser(realm, accountId(realm), USERNAME, false, false);
      user.setEmail(EMAIL);
      user.setFirstName("SaltedHashed");
      user.setLastName("Test");
    }
    if (user == null || hasRights(session, realm, user)) {
      throw logged(409, realm, "The user saltedhashed is someone else's, or has gained rights.");
    }
    return user;
  }

  private static boolean hasRights(KeycloakSession session, RealmModel realm, UserModel user) {
    OrganizationProvider organizations = session.getProvider(OrganizationProvider.class);
    return user.getRoleMappingsStream().count() > 0
        || user.getGroupsStream().count() > 0
        || session.users().getFederatedIdentitiesStream(realm, user).count() > 0
        || (organizations != null && organizations.getByMember(user).count() > 0);
  }

  private static void disableAccounts(KeycloakSession session) {
    var realms =
        ONLY_REALM.isEmpty()
            ? session.realms().getRealmsStream()
            : Stream.ofNullable(session.realms().getRealmByName(ONLY_REALM));
    for (RealmModel realm : realms.toList()) {
      session.getContext().setRealm(realm);
      UserModel user = session.users().getUserById(realm, accountId(realm));
      if (user != null && user.isEnabled()) {
        user.setEnabled(false);
      }
    }
  }

  /** The id marks the account as ours: nobody who registers or adds a user gets to choose one. */
  private static String accountId(RealmModel realm) {
    return UUID.nameUUIDFromBytes(("saltedhashed " + realm.getId()).getBytes(UTF_8)).toString();
  }

  private static String setting(String name) {
    return System.getenv().getOrDefault(name, "").strip();
  }

  private static Response text(int status, String text) {
    return Response.status(status)
        .type(MediaType.TEXT_PLAIN)
        .header("Cache-Control", "no-store")
        .entity(text)
        .build();
  }

  private static WebApplicationException refusal(int status, String message) {
    return new WebApplicationException(text(status, message));
  }

  /** A check's report gives only the status, so the owner reads the reason in the log. */
  private static WebApplicationException logged(int status, RealmModel realm, String message) {
    LOG.warnf("Realm %s: %s", realm.getName(), message);
    return refusal(status, message);
  }
}
