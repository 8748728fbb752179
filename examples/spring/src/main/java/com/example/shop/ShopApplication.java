package com.example.shop;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.boot.security.autoconfigure.UserDetailsServiceAutoConfiguration;
import org.springframework.context.annotation.Bean;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.crypto.factory.PasswordEncoderFactories;
import org.springframework.security.crypto.password.PasswordEncoder;
import org.springframework.security.web.SecurityFilterChain;

/** A shop with nothing in it but sign-up. */
@SpringBootApplication(exclude = UserDetailsServiceAutoConfiguration.class)
public class ShopApplication {
  /** Starts the server. */
  public static void main(String[] args) {
    SpringApplication.run(ShopApplication.class, args);
  }

  @Bean
  SecurityFilterChain filterChain(HttpSecurity http) {
    // The signature does the job of both a login and a CSRF token.
    http.csrf(csrf -> csrf.ignoringRequestMatchers("/saltedhashed"));
    http.authorizeHttpRequests(
        rules ->
            rules.requestMatchers("/saltedhashed", "/.well-known/saltedhashed.txt").permitAll());

    // The shop's own rules.
    http.csrf(csrf -> csrf.ignoringRequestMatchers("/signup"));
    http.authorizeHttpRequests(
        rules ->
            rules.requestMatchers("/signup", "/error").permitAll().anyRequest().authenticated());
    return http.build();
  }

  @Bean
  PasswordEncoder passwordEncoder() {
    return PasswordEncoderFactories.createDelegatingPasswordEncoder();
  }
}
