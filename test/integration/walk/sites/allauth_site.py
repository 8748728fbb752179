"""Django with allauth, in one file. FAULT names a mistake for the site to make."""

import logging
import os

import django
from django.conf import settings
from django.core.management import call_command
from django.core.wsgi import get_wsgi_application
from django.urls import include, path

FAULT = os.environ.get("FAULT")
CONTRIB = ["auth", "contenttypes", "sessions", "messages"]
# A faulty site is walked with no limiter and a quicker hash, to save minutes.
QUICK = {
    "ACCOUNT_RATE_LIMITS": False,
    "PASSWORD_HASHERS": [
        "django.contrib.auth.hashers.Argon2PasswordHasher",
        "django.contrib.auth.hashers.MD5PasswordHasher",
    ],
}


def log_requests(get_response):
    def middleware(request):
        body = request.body if FAULT == "logger" else ""
        logging.getLogger("site").info("%s %s %s", request.method, request.path, body)
        return get_response(request)

    return middleware


logging.basicConfig(filename="site.log", level=logging.INFO)
settings.configure(
    SECRET_KEY=os.urandom(32).hex(),
    ALLOWED_HOSTS=["127.0.0.1"],
    ROOT_URLCONF=__name__,
    DATABASES={
        "default": {"ENGINE": "django.db.backends.sqlite3", "NAME": "db.sqlite3"}
    },
    INSTALLED_APPS=[f"django.contrib.{app}" for app in CONTRIB]
    + ["allauth", "allauth.account"],
    MIDDLEWARE=[
        f"{__name__}.log_requests",
        "django.contrib.sessions.middleware.SessionMiddleware",
        "django.middleware.csrf.CsrfViewMiddleware",
        "django.contrib.auth.middleware.AuthenticationMiddleware",
        "django.contrib.messages.middleware.MessageMiddleware",
        "allauth.account.middleware.AccountMiddleware",
    ],
    TEMPLATES=[
        {
            "BACKEND": "django.template.backends.django.DjangoTemplates",
            "APP_DIRS": True,
            "OPTIONS": {
                "context_processors": [
                    "django.template.context_processors.request",
                    "django.contrib.auth.context_processors.auth",
                ]
            },
        }
    ],
    AUTHENTICATION_BACKENDS=["allauth.account.auth_backends.AuthenticationBackend"],
    EMAIL_BACKEND="django.core.mail.backends.filebased.EmailBackend",
    EMAIL_FILE_PATH="mail",
    LOGIN_REDIRECT_URL="/accounts/email/",
    ACCOUNT_LOGIN_METHODS={"email"},
    ACCOUNT_EMAIL_NOTIFICATIONS=True,
    ACCOUNT_SIGNUP_FIELDS=["email*", "username*", "password1*", "password2*"],
    ACCOUNT_FORMS={"change_password": f"{__name__}.ChangeForm"},
    **(QUICK if FAULT else {}),
)
django.setup()

from allauth.account.forms import ChangePasswordForm  # noqa: E402
from django.contrib.auth.hashers import make_password  # noqa: E402
from django.contrib.auth.models import User  # noqa: E402


class ChangeForm(ChangePasswordForm):
    def save(self):
        if FAULT != "md5":
            return super().save()
        self.user.password = make_password(self.cleaned_data["password1"], hasher="md5")
        return self.user.save()


urlpatterns = [path("accounts/", include("allauth.urls"))]
call_command("migrate", verbosity=0)
User.objects.create_user("first", "probe@example.com", os.environ["PASSWORD"])
application = get_wsgi_application()
