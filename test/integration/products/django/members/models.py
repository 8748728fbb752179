import os
import uuid

from django.contrib.auth.models import AbstractBaseUser, BaseUserManager
from django.db import models


class Member(AbstractBaseUser):
    """A user model that shares as little as it can with Django's own."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    email = models.EmailField(unique=True)
    date_of_birth = models.DateField()
    role = models.CharField(max_length=20, default=os.environ.get("ROLE", "member"))
    is_active = models.BooleanField(default=False)
    is_admin = models.BooleanField(default=False)
    is_editor = models.BooleanField(default=True)

    objects = BaseUserManager()

    USERNAME_FIELD = "email"

    def __str__(self):
        return self.email
