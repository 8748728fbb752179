"""SaltedHashed's endpoint for Django, with or without django-allauth.

Put this file beside manage.py, and add to urlpatterns:

    path("", include("saltedhashed")),

It keeps one test account with no rights. Each signed request sets that account's
password through the site's own form, and is answered with the stored hash.

Set these in settings.py or the environment:

    SALTEDHASHED_SECRET   the signing secret
    SALTEDHASHED_TOKEN    the ownership token
    SALTEDHASHED_SIGN_IN  true lets the test account sign in, to test the real login

If the user model has required fields that this file cannot fill, or a role that
everyone has, say so in settings.py: SALTEDHASHED_ACCOUNT = {"role": "customer"}.
"""

import base64
import hmac
import json
import os
import re
import tempfile
import time
from contextlib import suppress
from datetime import timedelta
from functools import cache
from pathlib import Path

from django.apps import apps
from django.conf import global_settings, settings
from django.contrib import auth
from django.contrib.auth import hashers
from django.contrib.auth.forms import SetPasswordForm
from django.contrib.auth.models import Group
from django.core.cache import cache as site_cache
from django.core.exceptions import PermissionDenied
from django.db import IntegrityError, models, router, transaction
from django.dispatch import receiver
from django.http import Http404, HttpResponse, JsonResponse
from django.shortcuts import resolve_url
from django.urls import NoReverseMatch, path, reverse
from django.utils import timezone
from django.utils.log import log_response
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.debug import sensitive_variables
from django.views.decorators.http import require_POST, require_safe

User = auth.get_user_model()
ALLAUTH = apps.is_installed("allauth.account")
if ALLAUTH:
    from allauth.account import app_settings as allauth_settings
    from allauth.account import forms as allauth_forms
    from allauth.account.models import EmailAddress

EMAIL = "saltedhashed@saltedhashed.invalid"
EMAIL_FIELD = User.get_email_field_name()
USERNAME = EMAIL if "email" in User.USERNAME_FIELD else "saltedhashed"
EXTRA_FIELDS = getattr(settings, "SALTEDHASHED_ACCOUNT", {})
SIGNED_IN = "Signed in as the SaltedHashed test account."
# Anyone can sign up under any name, but only the site can make a group. An empty one,
# named after the account's primary key, marks the account as ours.
MARK = "SaltedHashed made user "
RIGHTS = re.compile("admin|staff|superuser|moderator|role|group|permission")
TOLERANCE = 300  # seconds


class RefusalError(Exception):
    """Takes an HTTP status and a reason."""


def setting(name: str) -> str:
    name = f"SALTEDHASHED_{name}"
    return str(getattr(settings, name, os.environ.get(name)) or "").strip()


def sign_in_is_on() -> bool:
    return setting("SIGN_IN").lower() == "true"


def verify_signature(request) -> None:
    """Standard Webhooks: an HMAC of "id.timestamp.body", good once."""
    try:
        key = base64.b64decode(setting("SECRET").removeprefix("whsec_"), validate=True)
    except ValueError:
        key = b""
    if not key:
        raise RefusalError(503, "SALTEDHASHED_SECRET is not set to a signing secret.")
    webhook_id, timestamp, signatures = (
        request.headers.get(f"webhook-{name}", "")
        for name in ("id", "timestamp", "signature")
    )
    content = f"{webhook_id}.{timestamp}.".encode() + request.body
    expected = b"v1," + base64.b64encode(hmac.digest(key, content, "sha256"))
    if not (
        any(hmac.compare_digest(expected, s) for s in signatures.encode().split())
        and re.fullmatch("[0-9]{1,12}", timestamp)
        and abs(time.time() - int(timestamp)) <= TOLERANCE
        and is_new(hmac.digest(key, webhook_id.encode(), "sha256").hex())
    ):
        raise RefusalError(401, "The signature is missing, wrong, too old or used.")


def is_new(fingerprint: str) -> bool:
    """A file tells this machine's other workers; a shared cache, other machines."""
    folder = Path(tempfile.gettempdir())
    for file in folder.glob("saltedhashed-seen-*"):
        with suppress(OSError):
            if file.stat().st_mtime < time.time() - 2 * TOLERANCE:
                file.unlink()
    name = f"saltedhashed-seen-{fingerprint}"
    try:
        (folder / name).touch(0o600, exist_ok=False)
    except FileExistsError:
        return False
    return site_cache.add(name, True, 2 * TOLERANCE)


@cache
def hashes_without_pepper() -> bool:
    """Whether a hasher as Django ships it can verify what this site stores.

    If not, the site may mix in a secret, and its hashes must not leave.
    """
    user = User()
    user.set_password("a")
    with suppress(ValueError):
        ours = hashers.identify_hasher(user.password)
        for kind in vars(hashers).values():
            if getattr(kind, "algorithm", None) == ours.algorithm:
                stock = kind()
                stock.maxmem = getattr(ours, "maxmem", 0)  # scrypt's allowance
                return stock.verify("a", user.password)
    return False


def users():
    return User._base_manager.using(router.db_for_write(User))


def marks():
    return Group.objects.using(users().db).filter(name__startswith=MARK)


def is_ours(user) -> bool:
    named = user.is_authenticated and user.get_username() == USERNAME
    return named and marks().filter(name=f"{MARK}{user.pk}").exists()


def has_rights(user) -> bool:
    blank = User(**EXTRA_FIELDS)
    for field in User._meta.get_fields():
        if not RIGHTS.search(field.name):
            continue
        if field.concrete and not field.many_to_many:
            value = getattr(user, field.attname)
            if value and value != getattr(blank, field.attname):
                return True
        elif field.is_relation:
            if users().filter(pk=user.pk, **{f"{field.name}__isnull": False}).exists():
                return True
    return any(getattr(user, name, False) for name in ("is_staff", "is_superuser"))


def create_account() -> None:
    names = {EMAIL_FIELD: EMAIL, "username": "saltedhashed"}
    names[User.USERNAME_FIELD] = USERNAME
    user = User(**EXTRA_FIELDS)
    for field in User._meta.concrete_fields:
        if name := names.get(field.name):
            # Logins often ignore case, so a near namesake could be locked out.
            if users().filter(**{f"{field.name}__iexact": name}).exists():
                return
            setattr(user, field.name, name)
        elif field.name == "is_active":
            user.is_active = True
        elif not field.null and getattr(user, field.attname) is None:
            if isinstance(field, models.DateField):
                setattr(user, field.name, field.to_python(timezone.now()))
            elif isinstance(field, models.BooleanField):
                setattr(user, field.name, False)
    if ALLAUTH and EmailAddress.objects.filter(email__iexact=EMAIL).exists():
        return
    user.set_unusable_password()
    with transaction.atomic(users().db):
        user.save()
        for field in User._meta.many_to_many:
            if RIGHTS.search(field.name):  # The site may put every new user in a group.
                getattr(user, field.name).clear()
        marks().delete()
        marks().create(name=f"{MARK}{user.pk}")


def find_account():
    named = users().filter(**{User.USERNAME_FIELD: USERNAME})
    try:
        if not named.exists():
            create_account()
    except IntegrityError as error:
        if not named.exists():  # Otherwise another worker has just made it.
            reason = f"Fill the account's fields with SALTEDHASHED_ACCOUNT: {error}"
            raise RefusalError(409, reason) from error
    user = named.first()
    if not user or not is_ours(user):
        raise RefusalError(409, "Another account has the test account's name or email.")
    if has_rights(user):
        raise RefusalError(409, f"{USERNAME} has rights. Take them away, or delete it.")
    if ALLAUTH and not EmailAddress.objects.filter(user=user).exists():
        state = {"verified": True, "primary": True}
        EmailAddress.objects.get_or_create(user=user, email=EMAIL, defaults=state)
    return user


def set_password(user, password: str) -> str:
    """Returns the column, read while this request still holds the row's lock."""
    if ALLAUTH:
        data = {"password1": password, "password2": password}
        form = allauth_forms.SetPasswordForm(user=user, data=data)
    else:
        data = {"new_password1": password, "new_password2": password}
        form = SetPasswordForm(user, data)
    row = users().filter(pk=user.pk)
    # bcrypt raises ValueError for a password that is too long for it.
    with suppress(ValueError):
        if form.is_valid():
            with transaction.atomic(row.db):
                form.save()
                stored = row.get().password
                if not sign_in_is_on():
                    row.update(password=hashers.make_password(None))
            return stored
    raise RefusalError(422, "The site refuses this password.")


def delete_sessions(user) -> None:
    """A new password has ended the account's sessions, but Django keeps their rows."""
    if apps.is_installed("allauth.usersessions"):
        user.usersession_set.all().delete()
    if apps.is_installed("django.contrib.sessions") and user.last_login:
        sessions = apps.get_model("sessions.Session").objects
        latest = timezone.now() + timedelta(seconds=settings.SESSION_COOKIE_AGE)
        # Rows cannot be found by user, and a site may have millions. Ours are new.
        newest = sessions.filter(expire_date__lte=latest).order_by("-expire_date")
        for session in newest[:1000]:
            owner = session.get_decoded().get(auth.SESSION_KEY)
            if owner == User._meta.pk.value_to_string(user):
                session.delete()


def sign_in_offer() -> dict:
    login_url = resolve_url(settings.LOGIN_URL)
    if settings.LOGIN_URL == global_settings.LOGIN_URL:
        with suppress(NoReverseMatch):
            login_url = reverse("account_login" if ALLAUTH else "login")
    username = USERNAME
    if ALLAUTH:
        methods = getattr(allauth_settings, "LOGIN_METHODS", None)  # since 65.4
        if "username" not in (methods or allauth_settings.AUTHENTICATION_METHOD):
            username = EMAIL
    account_url = reverse("saltedhashed-account")
    return {
        "url": f"{login_url}{'&' if '?' in login_url else '?'}next={account_url}",
        "username": username,
        "accountUrl": account_url,
        "accountText": SIGNED_IN,
    }


def read_password(request) -> str:
    with suppress(ValueError, KeyError, TypeError):
        if isinstance(password := json.loads(request.body)["password"], str):
            return password
    raise RefusalError(400, 'The body must be {"password": "..."}.')


@transaction.non_atomic_requests
@csrf_exempt  # The signature does the token's job.
@require_POST
@sensitive_variables()
def challenge(request):
    try:
        verify_signature(request)
        password = read_password(request)
        if not hashes_without_pepper():
            raise RefusalError(501, "The site's own hasher may use a pepper.")
        user = find_account()
        answer = {"hash": set_password(user, password)}
    except RefusalError as refusal:
        status, reason = refusal.args
        response = JsonResponse({"error": reason}, status=status)
        # Django would log a 5xx as an error, which mails the site's admins.
        log_response("SaltedHashed: %s", reason, response=response, level="warning")
        return response
    delete_sessions(user)
    if sign_in_is_on():
        answer["signIn"] = sign_in_offer()
    return JsonResponse(answer)


@never_cache
@require_safe
def account(request):
    if sign_in_is_on() and is_ours(request.user):
        return HttpResponse(SIGNED_IN, "text/plain")
    return HttpResponse("Not signed in.", "text/plain", status=403)


@require_safe
def token(request):
    if not setting("TOKEN"):
        raise Http404
    return HttpResponse(setting("TOKEN"), "text/plain")


@receiver(auth.user_logged_in)
def keep_out_while_off(request, user, **kwargs) -> None:
    """A password set while sign-in was on is stored until the next challenge."""
    if not sign_in_is_on() and is_ours(user):
        auth.logout(request)
        raise PermissionDenied


for view in (challenge, account, token):
    view.login_required = False  # What login_not_required does, since Django 5.1.

urlpatterns = [
    path("saltedhashed", challenge),
    path("saltedhashed/account", account, name="saltedhashed-account"),
    path(".well-known/saltedhashed.txt", token),
]
