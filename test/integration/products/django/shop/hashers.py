import os

from django.contrib.auth import hashers


class Cheap(hashers.PBKDF2PasswordHasher):
    iterations = 20_000


class Quick(hashers.Argon2PasswordHasher):
    """The least that earns an A+."""

    memory_cost, time_cost, parallelism = 19456, 2, 1


class Bcrypt(hashers.BCryptPasswordHasher):
    rounds = 4


class Peppered(Cheap):
    def encode(self, password, salt, iterations=None):
        return super().encode(password + os.environ["PEPPER"], salt, iterations)


class Lowering(Cheap):
    def encode(self, password, salt, iterations=None):
        return super().encode(password.lower(), salt, iterations)
