"""SaltedHashed's endpoint for Flask-Security.

Put this file beside your app, and after Security(app, ...) add:

    import saltedhashed
    app.register_blueprint(saltedhashed.blueprint)

It keeps one test account with no role. Each signed request sets that account's
password. SECURITY_PASSWORD_SALT is a pepper, so the stored hash never leaves: the
answer comes from the same code, run with a stand-in of the same length.

Set these in app.config or the environment:

    SALTEDHASHED_SECRET           the signing secret
    SALTEDHASHED_TOKEN            the ownership token
    SALTEDHASHED_SIGN_IN          true lets the test account sign in, to test the login
    SALTEDHASHED_WRONG_PASSWORDS  none, one or all: how many the login can bear
    SALTEDHASHED_OFFER            JSON that corrects our guess, as {"url": "/enter"}

If the user model has required columns that are not text, or one such as "role" that
needs a harmless value, give them in app.config:

    SALTEDHASHED_ACCOUNT = {"company_id": 1, "role": "guest"}
"""

import base64
import hmac
import inspect
import json
import os
import re
import secrets
import tempfile
import time
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

import flask_security
from flask import Blueprint, Flask, abort, current_app, make_response, request, url_for
from flask_principal import identity_loaded
from flask_security.datastore import SQLAlchemyDatastore, UserDatastore
from passlib.registry import get_crypt_handler
from werkzeug.local import LocalProxy

NAME = "saltedhashed"
# Nobody can own a name under .example, and Flask-Security refuses .invalid.
EMAIL = "saltedhashed@saltedhashed.example"
SIGNED_IN = "Signed in as the SaltedHashed test account."
# Anyone can sign up under any name, but no user can choose their fs_uniquifier.
MARK = "saltedhashed-"
SHUT_MARK = MARK + "off-"  # It was this file that deactivated the account.
RIGHTS = re.compile(
    "admin|staff|superuser|moderator|editor|manager|owner"
    "|role|group|permission|privilege|capabilit",
    re.IGNORECASE,
)
OFFER_FIELDS = dict(url=str, username=str, json=dict, accountUrl=str, accountText=str)
TOLERANCE = 300  # seconds
TEXT = {"Content-Type": "text/plain", "Cache-Control": "no-store"}

blueprint = Blueprint(NAME, __name__)
security = LocalProxy(lambda: current_app.extensions["security"])


def sql_session():
    if isinstance(security.datastore, SQLAlchemyDatastore):
        return security.datastore.db.session
    return None


def refuse(status: int, code: str, reason: str) -> NoReturn:
    if session := sql_session():
        session.rollback()
    current_app.logger.warning("SaltedHashed: %s", reason)
    abort(make_response({"code": code, "error": reason}, status))


def setting(name: str) -> str:
    name = f"SALTEDHASHED_{name}"
    value = current_app.config.get(name, os.environ.get(name)) or ""
    return json.dumps(value) if isinstance(value, dict) else str(value).strip()


def sign_in_is_on() -> bool:
    return setting("SIGN_IN").lower() == "true"


def verify_signature() -> None:
    """Standard Webhooks: an HMAC of "id.timestamp.body", good once."""
    try:
        key = base64.b64decode(setting("SECRET").removeprefix("whsec_"), validate=True)
    except ValueError:
        key = b""
    if not key:
        refuse(503, "no-secret", "SALTEDHASHED_SECRET is not set to a signing secret.")
    if (request.content_length or 0) > 16384:
        refuse(400, "bad-request", "The body is too large.")
    webhook_id, timestamp, signatures = (
        request.headers.get(f"webhook-{name}", "")
        for name in ("id", "timestamp", "signature")
    )
    content = f"{webhook_id}.{timestamp}.".encode() + request.get_data()
    expected = b"v1," + base64.b64encode(hmac.digest(key, content, "sha256"))
    if not (
        any(hmac.compare_digest(expected, s) for s in signatures.encode().split())
        and re.fullmatch("[0-9]{1,12}", timestamp)
        and abs(time.time() - int(timestamp)) <= TOLERANCE
        and is_new(hmac.digest(key, webhook_id.encode(), "sha256").hex())
    ):
        refuse(401, "bad-signature", "The signature is missing, wrong, old or used.")


def is_new(fingerprint: str) -> bool:
    """A file for each request tells this machine's other workers of it."""
    folder = Path(tempfile.gettempdir())
    for file in folder.glob("saltedhashed-seen-*"):
        with suppress(OSError):
            if file.stat().st_mtime < time.time() - 2 * TOLERANCE:
                file.unlink()
    try:
        (folder / f"saltedhashed-seen-{fingerprint}").touch(0o600, exist_ok=False)
    except FileExistsError:
        return False
    return True


def read_password() -> tuple[str, str]:
    """The password as sent, and as the change-password form would normalize it."""
    try:
        password = json.loads(request.get_data())["password"]
        password.encode()
    except (ValueError, KeyError, TypeError, AttributeError):
        refuse(400, "bad-request", 'The body must be {"password": "..."}.')
    util = getattr(security, "password_util", None) or security._password_util
    errors, normalized = util.validate(password, False, email=EMAIL)
    if errors:
        refuse(422, "password-refused", "The site refuses this password.")
    return password, normalized


def sign_in_offer() -> dict:
    identities = current_app.config["SECURITY_USER_IDENTITY_ATTRIBUTES"]
    offer = {
        "url": flask_security.url_for_security("login", next=url_for(".account")),
        "username": EMAIL if any("email" in each for each in identities) else NAME,
        "accountUrl": url_for(".account"),
        "accountText": SIGNED_IN,
    }
    try:
        owners = json.loads(setting("OFFER") or "{}")
        usable = all(isinstance(v, OFFER_FIELDS[k]) for k, v in owners.items())
    except (ValueError, AttributeError, KeyError):
        usable = False
    # Under any other name, a real user would get the check's wrong passwords.
    if not usable or (offer | owners)["username"] not in names().values():
        reason = f"takes {', '.join(OFFER_FIELDS)}, and only the test account's name"
        refuse(503, "bad-setting", f"SALTEDHASHED_OFFER {reason}.")
    if wrong := setting("WRONG_PASSWORDS"):
        if wrong not in ("none", "one", "all"):
            reason = "SALTEDHASHED_WRONG_PASSWORDS must be none, one or all."
            refuse(503, "bad-setting", reason)
        offer["wrongPasswords"] = wrong
    return offer | owners


def hash_with_stand_in(password: str) -> dict:
    config = current_app.config
    single = config["SECURITY_PASSWORD_SINGLE_HASH"] or {"plaintext"}
    peppered = single is not True and config["SECURITY_PASSWORD_HASH"] not in single
    pepper = config["SECURITY_PASSWORD_SALT"] or ""
    length = min(len(pepper.encode() if isinstance(pepper, str) else pepper), 1024)

    # The stand-in lives in an app of its own, which no other request can see.
    twin = Flask(__name__)
    twin.config.update(config, SECURITY_PASSWORD_SALT="x" * length)
    twin.extensions = current_app.extensions
    with twin.app_context():
        answer = {"hash": flask_security.hash_password(password)}
    return answer | {"pepperLength": length} if peppered else answer


def holds_no_secret(answer: dict, password: str) -> bool:
    """Whether passlib's own code explains the hash, from what the caller knows."""
    if form := current_app.config["SECURITY_PASSWORD_NORMALIZE_FORM"]:
        password = unicodedata.normalize(form, password)
    secret = password.encode()
    if "pepperLength" in answer:
        stand_in = b"x" * answer["pepperLength"]
        secret = base64.b64encode(hmac.digest(stand_in, secret, "sha512"))
    scheme = security.pwd_context.identify(answer["hash"])
    hasher = scheme and get_crypt_handler(scheme, None)
    if not (hasher and hasher.__module__.startswith("passlib.")):
        return False
    return hasher.verify(secret[:72] if scheme == "bcrypt" else secret, answer["hash"])


def names() -> dict:
    both = {"email": EMAIL, "username": NAME}
    return {k: v for k, v in both.items() if hasattr(security.datastore.user_model, k)}


def find_namesakes() -> list:
    # Logins ignore case, but only the exact search can use an index.
    find = security.datastore.find_user
    found = (
        find(**{column: name}) or find(case_insensitive=True, **{column: name})
        for column, name in names().items()
    )
    return [user for user in found if user]


def is_ours(user) -> bool:
    return str(getattr(user, "fs_uniquifier", "")).startswith(MARK)


def find_ours() -> list:
    """Finds the account by its mark, whatever it now calls itself."""
    datastore, model = security.datastore, security.datastore.user_model
    around = MARK, "saltedhashee"  # A range can use the index where LIKE cannot.
    if session := sql_session():
        found = session.query(model).filter(model.fs_uniquifier.between(*around))
    elif isinstance(datastore, flask_security.PeeweeUserDatastore):
        found = model.select().where(model.fs_uniquifier.between(*around))
    elif isinstance(datastore, flask_security.MongoEngineUserDatastore):
        found = model.objects(fs_uniquifier__startswith=MARK)
    else:
        reason = "The datastore must be SQLAlchemy's, Peewee's or MongoEngine's."
        refuse(501, "site-not-supported", reason)
    return [user for user in found if is_ours(user)]


def create_account() -> None:
    datastore = security.datastore
    fields = {}
    for column in datastore.user_model.__table__.columns if sql_session() else ():
        kind = column.type.__visit_name__.lower()
        optional = column.nullable or column.default or column.server_default
        if kind == "boolean" and RIGHTS.search(column.name):
            fields[column.name] = False
        elif kind in ("string", "text", "unicode") and not (
            optional or column.primary_key
        ):
            fields[column.name] = NAME
    fields = {k: v for k, v in fields.items() if not k.startswith("fs_")}
    fields |= names() | current_app.config.get("SALTEDHASHED_ACCOUNT", {})
    fields["fs_uniquifier"] = MARK + secrets.token_hex(16)
    fields["password"] = flask_security.hash_password(secrets.token_urlsafe())
    if hasattr(datastore.user_model, "confirmed_at"):
        fields["confirmed_at"] = security.datetime_factory()
    try:
        datastore.create_user(**fields)
        datastore.commit()
    except Exception as error:  # Each kind of datastore raises its own.
        if session := sql_session():
            session.rollback()
        # SQLAlchemy's own message quotes the row, and so a peppered hash.
        current_app.logger.warning("SaltedHashed: %s", type(error).__name__)


def holds_right(user, name: str) -> bool:
    if name.startswith("_") or name.isupper() or not RIGHTS.search(name):
        return False
    value = getattr(user, name, None)
    # The owner can choose a harmless value, such as a role column's lowest.
    chosen = current_app.config.get("SALTEDHASHED_ACCOUNT", {})
    if name != "roles" and value is not True:
        if f"{name}_id" in chosen or value == chosen.get(name, NAME):
            return False
    if isinstance(value, Iterable):  # A lazy query is true even when it is empty.
        return any(True for _ in value)
    return bool(value) and not inspect.isroutine(value)


def is_barred(user) -> bool:
    """Whether someone other than this file has deactivated the account."""
    return not user.active and not user.fs_uniquifier.startswith(SHUT_MARK)


def find_account():
    if not (find_namesakes() or find_ours()):
        create_account()  # If it fails, another worker may just have made it.
    found = find_namesakes() or find_ours()[:1]
    if not found:
        reason = "Fill the account's columns with SALTEDHASHED_ACCOUNT."
        refuse(409, "account-not-made", reason)
    user = found[0]
    if not is_ours(user) or any(other != user for other in found):
        refuse(409, "account-taken", f"Another account is {NAME} or {EMAIL}.")
    if rights := [name for name in dir(type(user)) if holds_right(user, name)]:
        reason = f"Take these from {EMAIL}: {', '.join(rights)}."
        refuse(409, "account-has-rights", reason)
    if is_barred(user):
        refuse(409, "account-disabled", f"Activate {EMAIL}, or delete it.")
    return user


def revoke_access(user) -> None:
    """Ends sessions, tokens and second factors. The account is active only while on."""
    barred = is_barred(user)
    user.active = sign_in_is_on() and not barred
    security.datastore.reset_user_access(user)
    mark = MARK if user.active or barred else SHUT_MARK
    user.fs_uniquifier = mark + secrets.token_hex(16)
    security.datastore.put(user)


def set_password(user, password: str) -> None:
    """Sends no mail, and makes sure that the site stores and accepts such a hash."""
    user.password = hashed = flask_security.hash_password(password)
    accepted = user.verify_and_update_password(password)
    for column, name in names().items():
        setattr(user, column, name)
    revoke_access(user)
    if session := sql_session():  # Before the commit, no other request can change it.
        session.flush()
        session.refresh(user)
    if user.password != hashed:
        refuse(501, "may-hold-pepper", "The site alters a hash as it stores it.")
    if not accepted:
        reason = "The user's verify_and_update_password refuses hash_password's work."
        refuse(501, "login-disagrees", reason)
    security.datastore.commit()


@blueprint.post("/saltedhashed")
def challenge():
    verify_signature()
    if not sign_in_is_on():  # First, so that no refusal leaves a way in.
        for user in find_ours():
            revoke_access(user)
        security.datastore.commit()
    offer = sign_in_offer()
    password, normalized = read_password()
    answer = hash_with_stand_in(normalized)
    if not holds_no_secret(answer, password):
        reason = "passlib cannot verify the hash without the site's own code."
        refuse(501, "may-hold-pepper", reason)
    if not sign_in_is_on():
        set_password(find_account(), secrets.token_urlsafe())
        return answer
    set_password(find_account(), normalized)
    return answer | {"signIn": offer}


@blueprint.get("/saltedhashed/account")
def account():
    if sign_in_is_on() and is_ours(flask_security.current_user):
        return SIGNED_IN, TEXT
    return "Not signed in.", 403, TEXT


@blueprint.get("/.well-known/saltedhashed.txt")
def token():
    return setting("TOKEN") or abort(404), TEXT


def keep_out_while_off(app: Flask, identity) -> None:
    """Every session, token, Basic auth and login passes here, on each request."""
    if str(identity.id).startswith(MARK) and not sign_in_is_on():
        flask_security.logout_user()
        abort(403)


@blueprint.record_once
def register(state) -> None:
    identity_loaded.connect(keep_out_while_off, state.app)
    if csrf := state.app.extensions.get("csrf"):
        csrf.exempt(challenge)  # The signature does the token's job.


def set_uniquifier(datastore, user, uniquifier=None) -> None:
    """A change or reset of the password would otherwise replace the account's mark."""
    if is_ours(user):
        uniquifier = MARK + secrets.token_hex(16)
    stock_set_uniquifier(datastore, user, uniquifier)


stock_set_uniquifier = UserDatastore.set_uniquifier
UserDatastore.set_uniquifier = set_uniquifier
