package saltedhashed;

import org.keycloak.Config;
import org.keycloak.events.Event;
import org.keycloak.events.EventListenerProvider;
import org.keycloak.events.EventListenerProviderFactory;
import org.keycloak.events.admin.AdminEvent;
import org.keycloak.events.admin.OperationType;
import org.keycloak.models.KeycloakSession;
import org.keycloak.models.KeycloakSessionFactory;

/**
 * Notes when an administrator disables the test account. Keycloak keeps no record of who disabled a
 * user, so a few wrong passwords would otherwise make it look like a lock-out, which we lift.
 */
public class DisablingListener implements EventListenerProviderFactory {
  @Override
  public String getId() {
    return "saltedhashed";
  }

  /** No realm has to turn it on. */
  @Override
  public boolean isGlobal() {
    return true;
  }

  @Override
  public EventListenerProvider create(KeycloakSession session) {
    return new EventListenerProvider() {
      @Override
      public void onEvent(AdminEvent event, boolean withRepresentation) {
        if (event.getOperationType() == OperationType.UPDATE
            && ("users/" + TestAccount.idIn(event.getRealmId())).equals(event.getResourcePath())) {
          TestAccount.find(session, session.realms().getRealm(event.getRealmId()))
              .ifPresent(TestAccount::noteAdministratorsChoice);
        }
      }

      @Override
      public void onEvent(Event event) {}

      @Override
      public void close() {}
    };
  }

  @Override
  public void init(Config.Scope config) {}

  @Override
  public void postInit(KeycloakSessionFactory factory) {}

  @Override
  public void close() {}
}
