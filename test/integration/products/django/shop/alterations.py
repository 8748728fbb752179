"""Ways in which a site departs from Django's own handling of passwords."""

import hashlib
import os
from pathlib import Path

from django.contrib.auth import get_user_model
from django.contrib.auth.backends import ModelBackend
from django.contrib.auth.password_validation import MinimumLengthValidator
from django.core.exceptions import PermissionDenied


def md5(password):
    return hashlib.md5(password.encode()).hexdigest()  # noqa: S324


class Md5Backend(ModelBackend):
    def digest_of(self, user):
        return user.password

    def authenticate(self, request, username=None, password=None):
        user = get_user_model().objects.filter(username=username).first()
        return user if user and self.digest_of(user) == md5(password) else None


class DenyingBackend(Md5Backend):
    def authenticate(self, request, username=None, password=None):
        if user := super().authenticate(request, username, password):
            return user
        raise PermissionDenied


class CopyBackend(Md5Backend):
    """Never reads the password column."""

    def digest_of(self, user):
        return Path(f"md5-{user.pk}").read_text()


class CopyKeeper(MinimumLengthValidator):
    def password_changed(self, password, user):
        Path(f"md5-{user.pk}").write_text(md5(password))


class EmailBackend(ModelBackend):
    def authenticate(self, request, username=None, password=None):
        user = get_user_model().objects.filter(email=username).first()
        return user if user and user.check_password(password) else None


class PepperingKeeper(MinimumLengthValidator):
    """Hashes again once the user has been saved."""

    def password_changed(self, password, user):
        user.set_password(password + os.environ["PEPPER"])
        get_user_model().objects.filter(pk=user.pk).update(password=user.password)
