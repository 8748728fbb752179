"""The settings of `django-admin startproject`, and what each kind of site adds."""

import os

KIND = os.environ["KIND"]
CUSTOMISED = bool(os.environ["SCRIPT_NAME"])

SECRET_KEY = "only-for-tests"  # noqa: S105
ALLOWED_HOSTS = ["127.0.0.1"]
ROOT_URLCONF = "shop.urls"
USE_TZ = True
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
DATABASES = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": "db.sqlite3"}}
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
ADMINS = MANAGERS = [("Admin", "admin@shop.example")]
MIDDLEWARE.insert(0, "django.middleware.common.BrokenLinkEmailsMiddleware")
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "handlers": {"stderr": {"class": "logging.StreamHandler"}},
    "root": {"handlers": ["stderr"]},
}

if KIND == "allauth":
    INSTALLED_APPS += ["allauth", "allauth.account", "allauth.usersessions"]
    MIDDLEWARE += ["allauth.account.middleware.AccountMiddleware"]
    AUTHENTICATION_BACKENDS = [
        "django.contrib.auth.backends.ModelBackend",
        "allauth.account.auth_backends.AuthenticationBackend",
    ]
    ACCOUNT_EMAIL_NOTIFICATIONS = True
    if CUSTOMISED:
        ACCOUNT_LOGIN_METHODS = {"email"}
        ACCOUNT_SIGNUP_FIELDS = ["email*", "password1*", "password2*"]
        ACCOUNT_EMAIL_VERIFICATION = "mandatory"
elif KIND == "members":
    INSTALLED_APPS += ["members"]
    AUTH_USER_MODEL = "members.Member"
    PASSWORD_HASHERS = ["django.contrib.auth.hashers.Argon2PasswordHasher"]
    DATABASES["default"]["ATOMIC_REQUESTS"] = True
elif CUSTOMISED:
    MIDDLEWARE += ["django.contrib.auth.middleware.LoginRequiredMiddleware"]
    LOGIN_URL = "login"

if hasher := os.environ.get("HASHER", "LOW_COST" in os.environ and "Cheap"):
    PASSWORD_HASHERS = [f"shop.hashers.{hasher}"]
