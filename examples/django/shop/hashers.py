import os

from django.contrib.auth.hashers import PBKDF2PasswordHasher


class TunedPBKDF2PasswordHasher(PBKDF2PasswordHasher):
    """Django's default hasher. A subclass is how Django lets a site set its cost."""

    iterations = int(
        os.environ.get("PBKDF2_ITERATIONS", PBKDF2PasswordHasher.iterations)
    )
