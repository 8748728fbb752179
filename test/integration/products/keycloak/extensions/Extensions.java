package shop;

import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.Produces;
import java.util.List;
import java.util.Map;
import org.keycloak.Config;
import org.keycloak.connections.jpa.JpaConnectionProvider;
import org.keycloak.credential.CredentialInput;
import org.keycloak.credential.PasswordCredentialProvider;
import org.keycloak.credential.PasswordCredentialProviderFactory;
import org.keycloak.credential.hash.PasswordHashProvider;
import org.keycloak.credential.hash.Pbkdf2PasswordHashProvider;
import org.keycloak.credential.hash.Pbkdf2Sha256PasswordHashProviderFactory;
import org.keycloak.models.KeycloakSession;
import org.keycloak.models.KeycloakSessionFactory;
import org.keycloak.models.RealmModel;
import org.keycloak.models.UserModel;
import org.keycloak.models.credential.PasswordCredentialModel;
import org.keycloak.services.resource.RealmResourceProvider;
import org.keycloak.services.resource.RealmResourceProviderFactory;

/** A site's own providers, which do nothing until the tests ask, and a back office. */
public class Extensions {
  /** Adds a pepper. */
  public static class OwnHasher extends Pbkdf2Sha256PasswordHashProviderFactory {
    @Override
    public String getId() {
      return "peppered";
    }

    @Override
    public int order() {
      return 0;
    }

    String label() {
      return getId();
    }

    @Override
    public PasswordHashProvider create(KeycloakSession session) {
      String pepper = System.getenv("PEPPER");
      return new Pbkdf2PasswordHashProvider(label(), "PBKDF2WithHmacSHA1", 1000, 0) {
        @Override
        public PasswordCredentialModel encodedCredential(String password, int iterations) {
          return super.encodedCredential(password + pepper, iterations);
        }

        @Override
        public boolean verify(String password, PasswordCredentialModel row) {
          return super.verify(password + pepper, row);
        }
      };
    }
  }

  /** Takes a stock hasher's place. */
  public static class Usurper extends OwnHasher {
    @Override
    public String getId() {
      return "pbkdf2";
    }

    @Override
    public int order() {
      return 1;
    }
  }

  /** Stores its rows under a stock hasher's name. */
  public static class Impostor extends OwnHasher {
    @Override
    public String getId() {
      return "impostor";
    }

    @Override
    String label() {
      return "pbkdf2-sha512";
    }
  }

  /** Can be told to look for passwords somewhere else than where it stores them. */
  public static class OwnLogin extends PasswordCredentialProviderFactory {
    @Override
    public int order() {
      return 1;
    }

    @Override
    public PasswordCredentialProvider create(KeycloakSession session) {
      if (!"a credential provider".equals(System.getenv("ALTERATION"))) {
        return super.create(session);
      }
      return new PasswordCredentialProvider(session, null, false, false, false, false, false) {
        @Override
        public boolean isValid(RealmModel realm, UserModel user, CredentialInput input) {
          return input.getChallengeResponse().equals(user.getFirstAttribute("oldPassword"));
        }
      };
    }
  }

  /** Serves /realms/NAME/back-office. */
  public static class BackOffice implements RealmResourceProviderFactory {
    @Override
    public String getId() {
      return "back-office";
    }

    @Override
    public RealmResourceProvider create(KeycloakSession session) {
      return new Routes(session);
    }

    @Override
    public void init(Config.Scope config) {}

    @Override
    public void postInit(KeycloakSessionFactory factory) {}

    @Override
    public void close() {}
  }

  /** Each saves the tests a start of Java. */
  public static class Routes implements RealmResourceProvider {
    private final KeycloakSession session;

    Routes(KeycloakSession session) {
      this.session = session;
    }

    /** Runs SQL. */
    @POST
    @Path("query")
    @Produces("application/json")
    public List<?> query(Map<String, String> body) {
      var database = session.getProvider(JpaConnectionProvider.class).getEntityManager();
      return database.createNativeQuery(body.get("sql")).getResultList();
    }

    /** Changes this process's environment. A null value unsets a variable. */
    @POST
    @Path("environment")
    @SuppressWarnings("unchecked")
    public void environment(Map<String, String> changes) throws ReflectiveOperationException {
      var field = System.getenv().getClass().getDeclaredField("m");
      field.setAccessible(true);
      var environment = (Map<String, String>) field.get(System.getenv());
      changes.keySet().forEach(environment::remove);
      changes.values().removeIf(value -> value == null);
      environment.putAll(changes);
    }

    @Override
    public Object getResource() {
      return this;
    }

    @Override
    public void close() {}
  }
}
