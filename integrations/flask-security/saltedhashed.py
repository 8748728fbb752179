"""SaltedHashed's endpoint for Flask-Security.

Put this file beside your app, and after Security(app, ...) add:

    import saltedhashed
    app.register_blueprint(saltedhashed.blueprint)

It keeps one test account with no role. Each signed request sets that account's
password. SECURITY_PASSWORD_SALT is a pepper, so the stored hash never leaves: the
answer comes from the same code, run with a stand-in of the same length.

Set these in app.config or the environment:

    SALTEDHASHED_SECRET   the signing secret
    SALTEDHASHED_TOKEN    the ownership token
    SALTEDHASHED_SIGN_IN  true lets the test account sign in, to test the real login

If the user model has required columns that are not text, give them in app.config as
SALTEDHASHED_ACCOUNT = {"company_id": 1}.
"""

import base64
import hmac
import json
import os
import re
import secrets
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

import flask_security
from flask import Blueprint, Flask, abort, current_app, make_response, request, url_for
from werkzeug.local import LocalProxy

NAME = "saltedhashed"
# Nobody can own a name under .example, and Flask-Security refuses .invalid.
EMAIL = "saltedhashed@saltedhashed.example"
SIGNED_IN = "Signed in as the SaltedHashed test account."
# Anyone can sign up under any name, but no user can choose their fs_uniquifier.
MARK = "saltedhashed-"
FLAGS = ("admin", "is_admin", "is_staff", "is_superuser")
TOLERANCE = 300  # seconds
TEXT = {"Content-Type": "text/plain", "Cache-Control": "no-store"}

blueprint = Blueprint(NAME, __name__)
security = LocalProxy(lambda: current_app.extensions["security"])


def refuse(status: int, reason: str) -> NoReturn:
    current_app.logger.warning("SaltedHashed: %s", reason)
    abort(make_response({"error": reason}, status))


def setting(name: str) -> str:
    name = f"SALTEDHASHED_{name}"
    return str(current_app.config.get(name, os.environ.get(name)) or "").strip()


def sign_in_is_on() -> bool:
    return setting("SIGN_IN").lower() == "true"


def verify_signature() -> None:
    """Standard Webhooks: an HMAC of "id.timestamp.body", good once."""
    try:
        key = base64.b64decode(setting("SECRET").removeprefix("whsec_"), validate=True)
    except ValueError:
        key = b""
    if not key:
        refuse(503, "SALTEDHASHED_SECRET is not set to a signing secret.")
    if (request.content_length or 0) > 16384:
        refuse(413, "The body is too large.")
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
        refuse(401, "The signature is missing, wrong, too old or used.")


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


def read_password() -> str:
    """Validates and normalizes the password, as the change-password form does."""
    try:
        password = json.loads(request.get_data())["password"]
        password.encode()
    except (ValueError, KeyError, TypeError, AttributeError):
        refuse(400, 'The body must be {"password": "..."}.')
    util = getattr(security, "password_util", None) or security._password_util
    errors, normalized = util.validate(password, False, email=EMAIL)
    if errors:
        refuse(422, "The site refuses this password.")
    return normalized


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
        if not peppered:
            return {"hash": flask_security.hash_password(password)}
        expected = base64.b64encode(hmac.digest(b"x" * length, b"a", "sha512"))
        if flask_security.get_hmac("a") == expected:
            answer = flask_security.hash_password(password)
            return {"hash": answer, "pepperLength": length}
    refuse(501, "This Flask-Security does not take its pepper from the app's config.")


def names() -> dict:
    both = {"email": EMAIL, "username": NAME}
    return {k: v for k, v in both.items() if hasattr(security.datastore.user_model, k)}


def find_namesake():
    # Logins ignore case, but only the exact search can use an index.
    for loose in (False, True):
        for column, name in names().items():
            query = {column: name, "case_insensitive": loose}
            if user := security.datastore.find_user(**query):
                return user
    return None


def is_ours(user) -> bool:
    return str(getattr(user, "fs_uniquifier", "")).startswith(MARK)


def create_account() -> None:
    datastore = security.datastore
    table = getattr(datastore.user_model, "__table__", None)
    fields = {
        column.name: NAME
        for column in (() if table is None else table.columns)
        if column.type.__visit_name__ in ("string", "text", "unicode")
        and not (column.nullable or column.default or column.server_default)
        and not (column.primary_key or column.name.startswith("fs_"))
    }
    fields |= names() | current_app.config.get("SALTEDHASHED_ACCOUNT", {})
    fields["fs_uniquifier"] = MARK + secrets.token_hex(16)
    fields["password"] = flask_security.hash_password(secrets.token_urlsafe())
    if hasattr(datastore.user_model, "confirmed_at"):
        fields["confirmed_at"] = security.datetime_factory()
    try:
        datastore.create_user(**fields)
        datastore.commit()
    except Exception as error:  # Each kind of datastore raises its own.
        with suppress(AttributeError):
            datastore.db.session.rollback()
        if not find_namesake():  # Otherwise another worker has just made it.
            # SQLAlchemy's own message quotes the row, and so a peppered hash.
            kind = type(error).__name__
            refuse(409, f"Fill the account's columns with SALTEDHASHED_ACCOUNT: {kind}")


def find_account():
    if not (user := find_namesake()):
        create_account()
        user = find_namesake()
    if not is_ours(user):
        refuse(409, "Another account has the test account's name or email.")
    if list(user.roles) or any(getattr(user, flag, None) is True for flag in FLAGS):
        refuse(409, f"{EMAIL} has rights. Take them away, or delete it.")
    return user


def set_password(user, password: str) -> None:
    """What change_user_password does, but with no mail and with our mark."""
    user.password = flask_security.hash_password(password)
    # Sessions and tokens hold the old uniquifiers, and end with them.
    security.datastore.set_uniquifier(user, MARK + secrets.token_hex(16))
    security.datastore.set_token_uniquifier(user)
    security.datastore.commit()


@blueprint.post("/saltedhashed")
def challenge():
    verify_signature()
    password = read_password()
    answer = hash_with_stand_in(password)
    if not sign_in_is_on():
        set_password(find_account(), secrets.token_urlsafe())
        return answer
    set_password(find_account(), password)
    identities = current_app.config["SECURITY_USER_IDENTITY_ATTRIBUTES"]
    answer["signIn"] = {
        "url": flask_security.url_for_security("login", next=url_for(".account")),
        "username": EMAIL if any("email" in each for each in identities) else NAME,
        "accountUrl": url_for(".account"),
        "accountText": SIGNED_IN,
    }
    return answer


@blueprint.get("/saltedhashed/account")
def account():
    if sign_in_is_on() and is_ours(flask_security.current_user):
        return SIGNED_IN, TEXT
    return "Not signed in.", 403, TEXT


@blueprint.get("/.well-known/saltedhashed.txt")
def token():
    return setting("TOKEN") or abort(404), TEXT


def keep_out_while_off(app: Flask, user, **kwargs) -> None:
    """A password set while sign-in was on is stored until the next challenge."""
    if is_ours(user) and not sign_in_is_on():
        flask_security.logout_user()
        abort(403)


@blueprint.record_once
def register(state) -> None:
    flask_security.user_authenticated.connect(keep_out_while_off, state.app)
    if csrf := state.app.extensions.get("csrf"):
        csrf.exempt(challenge)  # The signature does the token's job.
