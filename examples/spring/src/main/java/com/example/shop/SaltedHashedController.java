// If your site has a pepper, never answer with a hash made with it: with bcrypt, whoever can call
// this endpoint could read the pepper byte by byte. Hash with a stand-in, one "x" for each byte of
// the pepper, and give that count as "pepperLength" beside "hash". If the real one has been in an
// answer, treat it as known to all who have held the signing secret, and replace both.

package com.example.shop;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.standardwebhooks.Webhook;
import com.standardwebhooks.exceptions.EmptyWebhookSecretException;
import com.standardwebhooks.exceptions.WebhookVerificationException;
import java.io.IOException;
import java.io.InputStream;
import java.util.Map;
import java.util.UUID;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.transaction.support.TransactionTemplate;
import org.springframework.util.MultiValueMap;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestHeader;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ResponseStatusException;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.json.JsonMapper;

/** Tells SaltedHashed what the database would hold for a password. */
@RestController
class SaltedHashedController {
  private final Webhook webhook;
  private final String token;
  private final Users users;
  private final TransactionTemplate transactions;

  SaltedHashedController(
      @Value("${SALTEDHASHED_SECRET}") String secret,
      @Value("${SALTEDHASHED_TOKEN:}") String token,
      Users users,
      TransactionTemplate transactions)
      throws EmptyWebhookSecretException {
    this.webhook = new Webhook(secret);
    this.token = token;
    this.users = users;
    this.transactions = transactions;
  }

  /** Proves that the site is yours. */
  @GetMapping("/.well-known/saltedhashed.txt")
  ResponseEntity<String> token() {
    return token.isEmpty()
        ? ResponseEntity.notFound().build()
        : ResponseEntity.ok().contentType(MediaType.TEXT_PLAIN).body(token);
  }

  @PostMapping("/saltedhashed")
  ResponseEntity<?> answer(InputStream in, @RequestHeader MultiValueMap<String, String> headers)
      throws IOException {
    String body = new String(in.readNBytes(4096), UTF_8);
    String password;
    try {
      webhook.verify(body, headers);
      password = JsonMapper.shared().readTree(body).required("password").stringValue();
    } catch (WebhookVerificationException refused) {
      return refusal(401, "bad-signature", "The signature is missing, wrong or too old.");
    } catch (JacksonException malformed) {
      return refusal(400, "bad-request", "The body is not a challenge.");
    }
    String email = "saltedhashed-" + UUID.randomUUID() + "@example.com";
    try {
      return transactions.execute(
          transaction -> {
            transaction.setRollbackOnly();
            users.signUp(email, password);
            return ResponseEntity.ok(Map.of("hash", users.storedHash(email)));
          });
    } catch (ResponseStatusException refused) {
      // Left uncaught, it would go to /error, which Spring Security guards.
      return refusal(422, "password-refused", "Sign-up refuses this password.");
    }
  }

  private static ResponseEntity<?> refusal(int status, String code, String error) {
    return ResponseEntity.status(status).body(Map.of("code", code, "error", error));
  }
}
