"""SaltedHashed's endpoint for Django, with or without django-allauth.

Put this file beside manage.py, and add to urlpatterns:

    path("", include("saltedhashed")),

It keeps one test account with no rights. Each signed request sets that account's
password through the site's own form, and is answered with the stored hash.

Set these in settings.py or the environment:

    SALTEDHASHED_SECRET           the signing secret
    SALTEDHASHED_TOKEN            the ownership token
    SALTEDHASHED_SIGN_IN          true lets the test account try the real login
    SALTEDHASHED_WRONG_PASSWORDS  none, one or all: how many that login can bear
    SALTEDHASHED_OFFER            a JSON object, where the login is guessed wrongly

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
from copy import copy
from datetime import timedelta
from pathlib import Path
from uuid import UUID

from django.apps import apps
from django.conf import global_settings, settings
from django.contrib import auth
from django.contrib.auth import hashers
from django.contrib.auth.forms import SetPasswordForm
from django.contrib.auth.models import Group
from django.core.cache import cache as site_cache
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import models, router, transaction
from django.dispatch import receiver
from django.http import Http404, HttpResponse, JsonResponse
from django.shortcuts import resolve_url
from django.urls import NoReverseMatch, path, reverse
from django.utils import timezone
from django.utils.crypto import salted_hmac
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
    from allauth.account.adapter import get_adapter
    from allauth.account.models import EmailAddress
AXES = apps.is_installed("axes")
if AXES:
    import axes.utils

EMAIL = "saltedhashed@saltedhashed.invalid"
USERNAME = EMAIL if "email" in User.USERNAME_FIELD else "saltedhashed"
FIELDS = {field.name: field for field in User._meta.concrete_fields}
NAMES = {"username": "saltedhashed", User.get_email_field_name(): EMAIL}
NAMES = {field: name for field, name in NAMES.items() if field in FIELDS}
NAMES[User.USERNAME_FIELD] = USERNAME
EXTRA_FIELDS = getattr(settings, "SALTEDHASHED_ACCOUNT", {})
SIGNED_IN = "Signed in as the SaltedHashed test account."
# An empty group marks the account as ours. Its name goes on with the primary key.
MARK = "SaltedHashed made user "
# An unusable password, which says that this file, and no administrator, disabled it.
TURNED_OFF = "!saltedhashed-sign-in-is-off"
RIGHTS = re.compile(
    "admin|staff|superuser|moderator|editor|manager|owner|role|group|permission"
    "|privilege|capabilit",
    re.IGNORECASE,
)
# What lets a user in without the password, in the packages that sites usually add.
KEYS = (
    "authtoken.Token",
    "knox.AuthToken",
    "oauth2_provider.RefreshToken",
    "oauth2_provider.AccessToken",
    "socialaccount.SocialAccount",
    "mfa.Authenticator",
)
OFFER_KEYS = ("url", "username", "json", "accountUrl", "accountText")
TOLERANCE = 300  # seconds


class RefusalError(Exception):
    """Takes an HTTP status, a code from the protocol, and a reason."""


def setting(name: str) -> str:
    name = f"SALTEDHASHED_{name}"
    value = getattr(settings, name, os.environ.get(name)) or ""
    if isinstance(value, dict):
        return json.dumps(value, default=str)  # An address may be a reverse_lazy.
    return str(value).strip()


def sign_in_is_on() -> bool:
    return setting("SIGN_IN").lower() == "true"


def verify_signature(request) -> None:
    """Standard Webhooks: an HMAC of "id.timestamp.body", good once."""
    try:
        key = base64.b64decode(setting("SECRET").removeprefix("whsec_"), validate=True)
    except ValueError:
        key = b""
    if not key:
        raise RefusalError(503, "no-secret", "Set SALTEDHASHED_SECRET to the secret.")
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
        reason = "The signature is missing, wrong, too old or used."
        raise RefusalError(401, "bad-signature", reason)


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


def users():
    return User._base_manager.using(router.db_for_write(User))


def marks():
    return Group.objects.using(users().db).filter(name__startswith=MARK)


def seal_of(user) -> str:
    """Tells the account from a later user who is given the same primary key.

    It is keyed because some sites let their users name groups.
    """
    detail = "" if isinstance(user.pk, UUID) else user.get_username()
    for name, field in FIELDS.items():
        is_birthday = name == "date_joined" or getattr(field, "auto_now_add", False)
        if is_birthday and getattr(user, name):
            detail = f"{getattr(user, name):%Y-%m-%d %H:%M:%S}"
    return salted_hmac(MARK, f"{user.pk} {detail}", algorithm="sha256").hexdigest()[:32]


def mark(user) -> None:
    name = f"{MARK}{user.pk} {seal_of(user)}"
    marks().exclude(name=name).delete()
    marks().get_or_create(name=name)


def find_account():
    for name in marks().values_list("name", flat=True):
        pk, _, seal = name.removeprefix(MARK).partition(" ")
        with suppress(User.DoesNotExist, ValueError, ValidationError):
            user = users().get(pk=pk)
            # The name will do where the seal is missing, or SECRET_KEY has changed.
            if user.get_username() == USERNAME or seal == seal_of(user):
                return user
    return None


def is_ours(user) -> bool:
    return user is not None and user.is_authenticated and user == find_account()


def holds_rights(row, allowed: dict, link=None) -> bool:
    """Takes a user or a profile, the owner's chosen values, and the profile's key."""
    for field in row._meta.get_fields():
        if field is link or not RIGHTS.search(field.name):
            continue
        if field.concrete and not field.many_to_many:
            value = getattr(row, field.attname)
            if {field.name, field.attname} & set(allowed):
                harmless = getattr(User(**allowed), field.attname)
            elif value is True or field.is_relation or RIGHTS.search(str(value)):
                harmless = None
            else:  # Such as a role of "customer", which everyone starts with.
                harmless = field.get_default()
            if value and value != harmless:
                return True
        elif field.is_relation:
            same = type(row)._base_manager.using(row._state.db).filter(pk=row.pk)
            if same.filter(**{f"{field.name}__isnull": False}).exists():
                return True
    return False


def refuse_rights(user) -> None:
    found = any(getattr(user, name, False) for name in ("is_staff", "is_superuser"))
    for link in User._meta.related_objects:
        profile = link.one_to_one and getattr(user, link.get_accessor_name(), None)
        found = found or (profile and holds_rights(profile, {}, link.field))
    if found or holds_rights(user, EXTRA_FIELDS):
        reason = "The account has rights. Remove them, or set SALTEDHASHED_ACCOUNT."
        raise RefusalError(409, "account-has-rights", reason)


def refuse_rivals(rows) -> None:
    if rows.exists():
        reason = "Another user has the account's name or email address."
        raise RefusalError(409, "account-taken", reason)


def give_names(user) -> None:
    for field, name in NAMES.items():
        if getattr(user, field) != name:
            # Logins often ignore case, so a near namesake could be locked out.
            namesakes = users().filter(**{f"{field}__iexact": name})
            refuse_rivals(namesakes.exclude(pk=user.pk))
            setattr(user, field, name)


def give_allauth_address(user) -> None:
    addresses = EmailAddress.objects.using(users().db)
    own = addresses.filter(user=user)
    state = {"email": EMAIL, "verified": True, "primary": True}
    own.exclude(**state).delete()
    if not own.exists():
        refuse_rivals(addresses.filter(email__iexact=EMAIL))
        addresses.create(user=user, **state)


def new_user():
    try:
        user = User(**EXTRA_FIELDS)
    except (TypeError, ValueError) as error:
        reason = f"SALTEDHASHED_ACCOUNT does not fit the user model: {error}"
        raise RefusalError(503, "bad-setting", reason) from error
    for name, field in FIELDS.items():
        is_unset = not field.null and getattr(user, field.attname) is None
        if name == "is_active":
            user.is_active = True
        elif name in EXTRA_FIELDS:
            continue
        elif isinstance(field, models.BooleanField):
            if is_unset or RIGHTS.search(name):
                setattr(user, name, False)
        elif isinstance(field, models.DateField) and is_unset:
            setattr(user, name, field.to_python(timezone.now()))
    user.set_unusable_password()
    return user


def create_account(user):
    try:
        give_names(user)
        with transaction.atomic(users().db):
            user.save()
            for field in User._meta.many_to_many:
                if RIGHTS.search(field.name):  # The site may put everyone in a group.
                    getattr(user, field.name).clear()
            mark(users().get(pk=user.pk))
    except Exception as error:  # The site's own hooks may raise anything.
        if made_by_another_worker := find_account():
            return made_by_another_worker
        if isinstance(error, RefusalError):
            raise
        reason = f"SALTEDHASHED_ACCOUNT can fill required fields: {error!r}"
        raise RefusalError(409, "account-not-made", reason) from error
    return user


def disable(row) -> None:
    if "is_active" in FIELDS:
        row.filter(is_active=True).update(is_active=False, password=TURNED_OFF)
    row.exclude(password=TURNED_OFF).update(password=hashers.make_password(None))


def save_password(user, password: str) -> None:
    if ALLAUTH:
        data = {"password1": password, "password2": password}
        form = allauth_forms.SetPasswordForm(user=user, data=data)
    else:
        data = {"new_password1": password, "new_password2": password}
        form = SetPasswordForm(user, data)
    # bcrypt raises ValueError for a password that is too long for it.
    with suppress(ValueError):
        if form.is_valid():
            form.save()
            return
    raise RefusalError(422, "password-refused", "The site refuses this password.")


def login_accepts(request, user, **credentials) -> bool:
    """What auth.authenticate does, but it does not count as a try at the login."""
    for backend in auth.get_backends():
        try:
            if found := backend.authenticate(copy(request), **credentials):
                return found == user
        except TypeError:  # The backend takes other arguments.
            continue
        except PermissionDenied as denial:
            # A lock-out by django-axes says nothing about the password.
            if type(denial).__module__ != "axes.exceptions":
                return False
    return False


def login_depends_on(row, request, password: str) -> bool:
    """Whether the login takes the password with the row's hash, and not without it."""
    user = row.get()
    for name in ({"username": USERNAME}, {"username": EMAIL}, {"email": EMAIL}):
        if login_accepts(request, user, **name, password=password):
            row.update(password=hashers.make_password(None))
            needs_the_hash = not login_accepts(request, user, **name, password=password)
            row.update(password=user.password)
            return needs_the_hash
    return False


def stock_hasher_verifies(stored: str, password: str) -> bool:
    """If none that Django ships can, the site may mix in a secret."""
    with suppress(ValueError):
        ours = hashers.identify_hasher(stored)
        for kind in vars(hashers).values():
            if getattr(kind, "algorithm", None) == ours.algorithm:
                stock = kind()
                stock.maxmem = getattr(ours, "maxmem", 0)  # scrypt's allowance
                return stock.verify(password, stored)
    return False


def set_password(request, pk, password: str) -> str:
    """Returns the column, once it is known to be in use and to hold no secret."""
    row = users().filter(pk=pk)
    with transaction.atomic(row.db):
        # Locks the row in any database. With sign-in off, nobody sees it enabled.
        row.update(password=models.F("password"))
        if "is_active" in FIELDS:
            row.filter(password=TURNED_OFF).update(is_active=True)
        user = row.get()
        refuse_rights(user)
        if not user.is_active:
            reason = "An administrator has made the account inactive."
            raise RefusalError(409, "account-disabled", reason)
        give_names(user)
        row.update(**NAMES)  # The site's form may save nothing but the password.
        if ALLAUTH:
            give_allauth_address(user)
        save_password(user, password)
        user = row.get()
        refuse_rights(user)  # A hook may give them at every save.
        mark(user)
        is_in_use = login_depends_on(row, request, password)
        if not sign_in_is_on():
            disable(row)
    if not stock_hasher_verifies(user.password, password):
        raise RefusalError(501, "may-hold-pepper", "No stock hasher verifies the hash.")
    if not is_in_use:
        reason = "The login does not depend on this hash in the primary database."
        raise RefusalError(501, "login-disagrees", reason)
    return user.password


def delete_rows(user, *labels: str) -> None:
    for label in labels:
        with suppress(LookupError):  # The site does not have that package.
            model = apps.get_model(apps.get_model(label)._meta.swapped or label)
            model._base_manager.filter(user=user).delete()


def delete_sessions(user) -> None:
    """A new password has ended the account's sessions, but Django keeps their rows."""
    delete_rows(user, "usersessions.UserSession")
    if apps.is_installed("django.contrib.sessions") and user.last_login:
        sessions = apps.get_model("sessions.Session").objects
        latest = timezone.now() + timedelta(seconds=settings.SESSION_COOKIE_AGE)
        # Rows cannot be found by user, and a site may have millions. Ours are new.
        newest = sessions.filter(expire_date__lte=latest).order_by("-expire_date")
        for session in newest[:1000]:
            owner = session.get_decoded().get(auth.SESSION_KEY)
            if owner == User._meta.pk.value_to_string(user):
                session.delete()


def forget_failed_logins(request) -> None:
    # allauth also clears the request's IP address, which all may share behind a proxy.
    nobody = copy(request)
    nobody.META = {**request.META, "REMOTE_ADDR": "192.0.2.0"}
    for name in {USERNAME, EMAIL}:
        if AXES:
            axes.utils.reset(username=name)
        if ALLAUTH:  # As allauth does when a password is reset.
            get_adapter()._delete_login_attempts_cached_email(nobody, email=name)


def axes_would_lock_out(username: str) -> bool:
    """Only failures that its database holds under the account's name can be cleared."""
    key = "email" if ALLAUTH and username == EMAIL else "username"
    return not settings.AXES_RESET_ON_SUCCESS and (
        not settings.AXES_HANDLER.endswith("DatabaseHandler")
        or settings.AXES_USERNAME_CALLABLE is not None
        or str(settings.AXES_USERNAME_FORM_FIELD) != key
    )


def guess_offer() -> dict:
    login_url = str(settings.LOGIN_URL)
    with suppress(NoReverseMatch):
        if login_url == global_settings.LOGIN_URL:
            login_url = reverse("account_login" if ALLAUTH else "login")
        else:
            login_url = resolve_url(login_url)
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


def sign_in_offer() -> dict:
    offer = guess_offer()
    try:
        offer = {**offer, **json.loads(setting("OFFER") or "{}")}
    except (ValueError, TypeError):
        offer = None
    if offer is None or not offer.keys() <= set(OFFER_KEYS):
        reason = f"SALTEDHASHED_OFFER must be a JSON object of {', '.join(OFFER_KEYS)}."
        raise RefusalError(503, "bad-setting", reason)
    # Under any other name, a real user would get the check's wrong passwords.
    if offer["username"] not in (*NAMES.values(), EMAIL):
        reason = "The username in SALTEDHASHED_OFFER must be the test account's own."
        raise RefusalError(503, "bad-setting", reason)
    if wrong_passwords := setting("WRONG_PASSWORDS"):
        if wrong_passwords not in ("none", "one", "all"):
            reason = "SALTEDHASHED_WRONG_PASSWORDS must be none, one or all."
            raise RefusalError(503, "bad-setting", reason)
        offer["wrongPasswords"] = wrong_passwords
    elif AXES and axes_would_lock_out(offer["username"]):
        offer["wrongPasswords"] = "none"
    return offer


def read_password(request) -> str:
    with suppress(ValueError, KeyError, TypeError):
        if isinstance(password := json.loads(request.body)["password"], str):
            return password
    raise RefusalError(400, "bad-request", 'The body must be {"password": "..."}.')


@sensitive_variables()
def answer(request) -> dict:
    verify_signature(request)
    user = find_account()
    if user and not sign_in_is_on():  # First, so that no refusal leaves it a way in.
        disable(users().filter(pk=user.pk))
        delete_rows(user, *KEYS)
        delete_sessions(user)
    password = read_password(request)
    offer = sign_in_offer()
    blank = new_user()  # Also finds a bad setting when the account exists.
    user = user or create_account(blank)
    stored = set_password(request, user.pk, password)
    if not sign_in_is_on():
        return {"hash": stored}
    delete_sessions(user)
    forget_failed_logins(request)
    return {"hash": stored, "signIn": offer}


@transaction.non_atomic_requests
@csrf_exempt  # The signature does the token's job.
@require_POST
def challenge(request):
    try:
        return JsonResponse(answer(request))
    except RefusalError as refusal:
        status, code, reason = refusal.args
        response = JsonResponse({"code": code, "error": reason}, status=status)
        # Django would log a 5xx as an error, which mails the site's admins.
        log_response(
            "SaltedHashed: %s: %s", code, reason, response=response, level="warning"
        )
        return response


def signed_in_user(request):
    if hasattr(request, "user"):
        return request.user
    return auth.get_user(request) if hasattr(request, "session") else None


@never_cache
@require_safe
def account(request):
    if sign_in_is_on() and is_ours(signed_in_user(request)):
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
