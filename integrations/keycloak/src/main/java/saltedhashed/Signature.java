package saltedhashed;

import static java.nio.charset.StandardCharsets.UTF_8;

import jakarta.ws.rs.core.HttpHeaders;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.Base64;
import java.util.Map;
import java.util.Objects;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import org.keycloak.models.KeycloakSession;
import org.keycloak.models.SingleUseObjectProvider;

/** Standard Webhooks: an HMAC of "id.timestamp.body", good once. */
final class Signature {
  private static final int TOLERANCE_SECONDS = 300;

  private Signature() {}

  static void verify(KeycloakSession session, byte[] body) throws GeneralSecurityException {
    Mac mac = Mac.getInstance("HmacSHA256");
    try {
      byte[] key = Base64.getDecoder().decode(Settings.get("SECRET").replaceFirst("^whsec_", ""));
      mac.init(new SecretKeySpec(key, "HmacSHA256"));
    } catch (IllegalArgumentException emptyOrNotBase64) {
      throw new Refusal(503, "no-secret", "Set SALTEDHASHED_SECRET to your site's signing secret.");
    }
    HttpHeaders headers = session.getContext().getRequestHeaders();
    String id = Objects.toString(headers.getHeaderString("webhook-id"), "");
    String time = Objects.toString(headers.getHeaderString("webhook-timestamp"), "");
    String signatures = Objects.toString(headers.getHeaderString("webhook-signature"), "");
    mac.update((id + "." + time + ".").getBytes(UTF_8));
    byte[] wanted = ("v1," + Base64.getEncoder().encodeToString(mac.doFinal(body))).getBytes(UTF_8);
    if (!time.matches("[0-9]{1,12}")
        || Math.abs(System.currentTimeMillis() / 1000 - Long.parseLong(time)) > TOLERANCE_SECONDS
        || Arrays.stream(signatures.split(" "))
            .noneMatch(signature -> MessageDigest.isEqual(wanted, signature.getBytes(UTF_8)))) {
      throw new Refusal(401, "bad-signature", "The signature is missing, wrong or too old.");
    }
    refuseRepeat(session.singleUseObjects(), id);
  }

  /** The first record is atomic across a cluster. The second, a revocation, survives a restart. */
  private static void refuseRepeat(SingleUseObjectProvider seen, String id) {
    String revocation = "saltedhashed." + id + SingleUseObjectProvider.REVOKED_KEY;
    if (!seen.putIfAbsent("saltedhashed." + id + ".seen", 2 * TOLERANCE_SECONDS)
        || seen.contains(revocation)) {
      throw new Refusal(401, "bad-signature", "This request was seen before.");
    }
    seen.put(revocation, 2 * TOLERANCE_SECONDS, Map.of());
  }
}
