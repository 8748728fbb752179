package com.example.shop;

import org.springframework.http.HttpStatus;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.ResponseStatus;
import org.springframework.web.bind.annotation.RestController;

@RestController
class SignUpController {
  private final Users users;

  SignUpController(Users users) {
    this.users = users;
  }

  @PostMapping("/signup")
  @ResponseStatus(HttpStatus.CREATED)
  void signUp(@RequestParam String email, @RequestParam String password) {
    users.signUp(email, password);
  }
}
