package com.example.shop;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.springframework.http.HttpStatus.UNPROCESSABLE_CONTENT;

import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.security.crypto.password.PasswordEncoder;
import org.springframework.stereotype.Service;
import org.springframework.web.server.ResponseStatusException;

@Service
class Users {
  private final JdbcClient db;
  private final PasswordEncoder encoder;

  Users(JdbcClient db, PasswordEncoder encoder) {
    this.db = db;
    this.encoder = encoder;
  }

  /** The one place where a password becomes a row. */
  void signUp(String email, String password) {
    require(email.contains("@"), "Give an email address.");
    require(
        password != null && password.length() >= 8 && password.getBytes(UTF_8).length <= 72,
        "Choose a password of 8 characters to 72 bytes.");
    int added =
        db.sql("INSERT INTO users (email, password_hash) VALUES (?, ?) ON CONFLICT DO NOTHING")
            .params(email, encoder.encode(password))
            .update();
    require(added == 1, "That address is taken.");
  }

  String storedHash(String email) {
    return db.sql("SELECT password_hash FROM users WHERE email = ?")
        .param(email)
        .query(String.class)
        .single();
  }

  private static void require(boolean condition, String otherwise) {
    if (!condition) {
      throw new ResponseStatusException(UNPROCESSABLE_CONTENT, otherwise);
    }
  }
}
