from django.contrib.auth import hashers


class Cheap(hashers.PBKDF2PasswordHasher):
    iterations = 20_000


class Bcrypt(hashers.BCryptPasswordHasher):
    rounds = 4


class Peppered(Bcrypt):
    def encode(self, password, salt):
        return super().encode(password + "a secret of the site", salt)


class Lowering(Cheap):
    def encode(self, password, salt, iterations=None):
        return super().encode(password.lower(), salt, iterations)
