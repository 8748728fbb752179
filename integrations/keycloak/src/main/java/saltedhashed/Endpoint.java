package saltedhashed;

import jakarta.ws.rs.GET;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.core.MediaType;
import jakarta.ws.rs.core.Response;
import java.io.IOException;
import java.io.InputStream;
import java.security.GeneralSecurityException;
import java.util.Map;
import java.util.function.BiFunction;
import org.keycloak.models.KeycloakSession;
import org.keycloak.models.RealmModel;
import org.keycloak.models.utils.KeycloakModelUtils;
import org.keycloak.services.managers.AuthenticationManager;
import org.keycloak.services.resource.RealmResourceProvider;
import org.keycloak.util.JsonSerialization;

/** The routes under /realms/NAME/saltedhashed. */
public class Endpoint implements RealmResourceProvider {
  private final KeycloakSession session;
  private final RealmModel realm;

  Endpoint(KeycloakSession session) {
    this.session = session;
    this.realm = session.getContext().getRealm();
  }

  @Override
  public Object getResource() {
    String only = Settings.get("REALM");
    return only.isEmpty() || only.equals(realm.getName()) ? this : null;
  }

  @Override
  public void close() {}

  /** Answers a challenge. */
  @POST
  public Response post(InputStream request) throws IOException, GeneralSecurityException {
    try {
      byte[] body = request.readNBytes(4096);
      Signature.verify(session, body);
      return json(200, answer(body));
    } catch (Refusal refusal) {
      if (refusal.status != 401) {
        SaltedHashed.LOG.warnf("Realm %s: %s", realm.getName(), refusal.getMessage());
      }
      return json(refusal.status, Map.of("code", refusal.code, "error", refusal.getMessage()));
    }
  }

  /** Shows whether the test account is signed in. The account console needs a role. */
  @GET
  @Path("account")
  public Response account() {
    var signedIn = AuthenticationManager.authenticateIdentityCookie(session, realm, true);
    boolean isOurs =
        signedIn != null && signedIn.getUser().getId().equals(TestAccount.idIn(realm.getId()));
    return isOurs ? text(200, Offer.ACCOUNT_TEXT) : text(401, "Not signed in.");
  }

  private Map<String, Object> answer(byte[] body) throws IOException {
    boolean signIn = Settings.signInIsOn();
    if (!signIn) {
      // First, and committed by itself, so that no refusal leaves a way in.
      inTransaction(Endpoint::shutOut);
    }
    var offer = Offer.of(realm, session.getContext().getUri().getBaseUri());
    String password = passwordIn(body);
    Password.Row row = inTransaction((job, realm) -> setPassword(job, realm, password, signIn));
    String hash = JsonSerialization.writeValueAsString(row);
    return signIn ? Map.of("hash", hash, "signIn", offer) : Map.of("hash", hash);
  }

  private static Void shutOut(KeycloakSession session, RealmModel realm) {
    TestAccount.find(session, realm).ifPresent(TestAccount::shutOut);
    return null;
  }

  private static Password.Row setPassword(
      KeycloakSession session, RealmModel realm, String password, boolean signIn) {
    Password.requireStockLogin(session, realm);
    TestAccount account = TestAccount.claim(session, realm);
    account.revokeAccess();
    Password.Row row = Password.set(session, account.user(), password);
    if (signIn) {
      account.enable();
    } else {
      account.disable();
    }
    return row;
  }

  /** Commits one piece of work before the next begins, and undoes all of one that is refused. */
  private <T> T inTransaction(BiFunction<KeycloakSession, RealmModel, T> work) {
    synchronized (Endpoint.class) {
      return KeycloakModelUtils.runJobInTransactionWithResult(
          session.getKeycloakSessionFactory(),
          job -> {
            job.getContext().setRealm(job.realms().getRealm(realm.getId()));
            return work.apply(job, job.getContext().getRealm());
          });
    }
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
    throw new Refusal(400, "bad-request", "The body must be {\"password\": \"...\"}.");
  }

  private static Response json(int status, Map<String, Object> body) {
    return Response.status(status).type(MediaType.APPLICATION_JSON).entity(body).build();
  }

  static Response text(int status, String text) {
    return Response.status(status)
        .type(MediaType.TEXT_PLAIN)
        .header("Cache-Control", "no-store")
        .entity(text)
        .build();
  }
}
