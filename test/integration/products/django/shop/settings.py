"""The settings of `django-admin startproject`, and what each kind of site adds."""

import json
import os

import django

KIND = os.environ["KIND"]
ALTERATION = os.environ.get("ALTERATION")
CUSTOMISED = bool(os.environ["SCRIPT_NAME"])

SECRET_KEY = "only-for-tests"  # noqa: S105
ALLOWED_HOSTS = ["127.0.0.1"]
ROOT_URLCONF = "shop.urls"
USE_TZ = True
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
DATABASES = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": "db.sqlite3"}}
CACHES = {
    "default": {
        "BACKEND": "django.core.cache.backends.filebased.FileBasedCache",
        "LOCATION": "cache",
    }
}
INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "shop",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
]
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": ["django.template.context_processors.request"]
        },
    }
]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in (
        "UserAttributeSimilarity",
        "MinimumLength",
        "CommonPassword",
        "NumericPassword",
    )
]

# Any error, and any broken link, sends mail that the tests would see.
EMAIL_HOST = "127.0.0.1"
EMAIL_PORT = int(os.environ["SMTP_PORT"])
SERVER_EMAIL = DEFAULT_FROM_EMAIL = "shop@shop.example"
ADMINS = MANAGERS = ["admin@shop.example"]
if django.VERSION < (6,):
    ADMINS = MANAGERS = [("Admin", "admin@shop.example")]
MIDDLEWARE.insert(0, "django.middleware.common.BrokenLinkEmailsMiddleware")
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "handlers": {"stderr": {"class": "logging.StreamHandler"}},
    "root": {"handlers": ["stderr"]},
}

AUTHENTICATION_BACKENDS = ["django.contrib.auth.backends.ModelBackend"]

if KIND == "allauth":
    INSTALLED_APPS += ["allauth", "allauth.account", "allauth.usersessions"]
    MIDDLEWARE += ["allauth.account.middleware.AccountMiddleware"]
    AUTHENTICATION_BACKENDS += ["allauth.account.auth_backends.AuthenticationBackend"]
    ACCOUNT_EMAIL_NOTIFICATIONS = True
    if CUSTOMISED:
        ACCOUNT_LOGIN_METHODS = {"email"}
        ACCOUNT_SIGNUP_FIELDS = ["email*", "password1*", "password2*"]
        ACCOUNT_EMAIL_VERIFICATION = "mandatory"
elif KIND == "members":
    INSTALLED_APPS += ["members"]
    AUTH_USER_MODEL = "members.Member"
    DATABASES["default"]["ATOMIC_REQUESTS"] = True
elif KIND == "company":
    INSTALLED_APPS += ["profiles", "rest_framework", "rest_framework.authtoken"]

if KIND == "company" or "AXES" in os.environ:
    INSTALLED_APPS += ["axes"]
    MIDDLEWARE += ["axes.middleware.AxesMiddleware"]
    AUTHENTICATION_BACKENDS.insert(0, "axes.backends.AxesStandaloneBackend")

if CUSTOMISED and KIND in ("stock", "company"):
    MIDDLEWARE += ["django.contrib.auth.middleware.LoginRequiredMiddleware"]
    LOGIN_URL = "login"

if ALTERATION == "a backend that wants MD5":
    AUTHENTICATION_BACKENDS = ["shop.alterations.Md5Backend"]
elif ALTERATION == "a first backend that denies all but MD5":
    AUTHENTICATION_BACKENDS.insert(0, "shop.alterations.DenyingBackend")
elif ALTERATION == "a last backend that reads a copy in MD5":
    AUTHENTICATION_BACKENDS += ["shop.alterations.CopyBackend"]
    AUTH_PASSWORD_VALIDATORS = [{"NAME": "shop.alterations.CopyKeeper"}]
elif ALTERATION == "a hook that runs after saving":
    AUTH_PASSWORD_VALIDATORS = [{"NAME": "shop.alterations.PepperingKeeper"}]
elif ALTERATION == "allauth's adapter":
    ACCOUNT_ADAPTER = "shop.adapter.Peppering"
elif ALTERATION == "an email backend":
    AUTHENTICATION_BACKENDS = ["shop.alterations.EmailBackend"]
elif ALTERATION == "headless":
    INSTALLED_APPS += ["allauth.headless"]
    HEADLESS_ONLY = True
elif ALTERATION == "no authentication middleware":
    MIDDLEWARE.remove("django.contrib.auth.middleware.AuthenticationMiddleware")

globals().update(json.loads(os.environ.get("MORE_SETTINGS", "{}")))

if hasher := os.environ.get("HASHER", "LOW_COST" in os.environ and "Cheap"):
    PASSWORD_HASHERS = [f"shop.hashers.{hasher}"]
