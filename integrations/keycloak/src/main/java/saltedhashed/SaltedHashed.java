package saltedhashed;

import jakarta.ws.rs.GET;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.core.Response;
import java.util.stream.Stream;
import org.jboss.logging.Logger;
import org.keycloak.Config;
import org.keycloak.models.KeycloakSession;
import org.keycloak.models.KeycloakSessionFactory;
import org.keycloak.models.RealmModel;
import org.keycloak.models.utils.KeycloakModelUtils;
import org.keycloak.models.utils.PostMigrationEvent;
import org.keycloak.services.resource.RealmResourceProvider;
import org.keycloak.services.resource.RealmResourceProviderFactory;

/**
 * Lets SaltedHashed check how a realm stores passwords. Each signed request to
 * /realms/NAME/saltedhashed sets the password of one test account, which has no roles, and is
 * answered with what the database then holds for it.
 */
public class SaltedHashed implements RealmResourceProviderFactory {
  static final Logger LOG = Logger.getLogger(SaltedHashed.class);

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
            if (event instanceof PostMigrationEvent && !Settings.signInIsOn()) {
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

  private static void disableAccounts(KeycloakSession session) {
    String only = Settings.get("REALM");
    var realms =
        only.isEmpty()
            ? session.realms().getRealmsStream()
            : Stream.ofNullable(session.realms().getRealmByName(only));
    for (RealmModel realm : realms.toList()) {
      session.getContext().setRealm(realm);
      TestAccount.find(session, realm).ifPresent(TestAccount::disable);
    }
  }

  /** Serves the ownership token. */
  @Path("/.well-known/saltedhashed.txt")
  public static class Token {
    /** Answers 404 while there is none. */
    @GET
    public Response get() {
      String token = Settings.get("TOKEN");
      return Endpoint.text(token.isEmpty() ? 404 : 200, token + "\n");
    }
  }
}
