"""Flask-Security's quick start, with alterations and a back office for the tests."""

import hashlib
import os
import secrets
from pathlib import Path

import saltedhashed
from blinker import NamedSignal
from flask import Flask, request
from flask_mail import Mail, Message
from flask_security import (
    PasswordUtil,
    Security,
    SQLAlchemyUserDatastore,
    auth_required,
    hash_password,
    signals,
    verify_password,
)
from flask_sqlalchemy import SQLAlchemy
from flask_wtf import CSRFProtect
from passlib.handlers.pbkdf2 import pbkdf2_sha256
from passlib.registry import register_crypt_handler
from sqlalchemy import event

try:
    from flask_security.models import fsqla_v4 as fsqla
except ImportError:
    from flask_security.models import fsqla_v3 as fsqla

HAS_REFRESH_TOKENS = hasattr(fsqla, "FsRefreshTrackerMixin")
ALTERATION = os.environ.get("ALTERATION")
PEPPER = os.environ["PEPPER"]
HOOKS = Path("hooks.txt")


class PepperedPbkdf2(pbkdf2_sha256):
    def _calc_checksum(self, secret):
        text = secret.decode() if isinstance(secret, bytes) else secret
        return super()._calc_checksum(text + PEPPER)


class Passwords(PasswordUtil):
    def normalize(self, password):
        pepper = PEPPER[:16] if ALTERATION == "password_util_cls" else ""
        return super().normalize(password) + pepper


app = Flask(__name__)
app.config.update(
    SECRET_KEY="only-for-tests",  # noqa: S106
    SQLALCHEMY_DATABASE_URI="sqlite:///shop.sqlite3",
    MAIL_SERVER="127.0.0.1",
    MAIL_PORT=int(os.environ["SMTP_PORT"]),
    MAIL_DEFAULT_SENDER="shop@shop.example",
    SECURITY_PASSWORD_SALT=PEPPER,
    SECURITY_EMAIL_VALIDATOR_ARGS={"check_deliverability": False},
    SECURITY_REGISTERABLE=True,
    SECURITY_CHANGEABLE=True,
    SECURITY_RECOVERABLE=True,
    SECURITY_TRACKABLE=True,
    SECURITY_REFRESH_TOKEN=HAS_REFRESH_TOKENS,
    SECURITY_REFRESH_TOKEN_COOKIE_NAME=None,
)
if "STOCK_COST" not in os.environ:
    # The higher is the cheapest that still earns an A+.
    memory, rounds = (1024, 1) if "LOW_COST" in os.environ else (19456, 2)
    app.config["SECURITY_PASSWORD_HASH_PASSLIB_OPTIONS"] = {
        "argon2__memory_cost": memory,
        "argon2__rounds": rounds,
        "argon2__parallelism": 1,
        "bcrypt__default_rounds": 10,
    }
if os.environ["SCRIPT_NAME"]:
    app.config.update(
        SECURITY_URL_PREFIX="/door",
        SECURITY_LOGIN_URL="/enter",
        SECURITY_CONFIRMABLE=True,
        SECURITY_USERNAME_ENABLE=True,
    )
    CSRFProtect(app)
if ALTERATION == "a passlib handler":
    register_crypt_handler(PepperedPbkdf2, force=True)
    app.config["SECURITY_PASSWORD_HASH"] = PepperedPbkdf2.name
app.config.from_prefixed_env()

db = SQLAlchemy(app)
fsqla.FsModels.set_db_info(db)


class Role(db.Model, fsqla.FsRoleMixin):
    pass


class User(db.Model, fsqla.FsUserMixin):
    ROLE_NAMES = ("customer", "editor")

    full_name = db.Column(db.String(80), nullable=False)
    is_admin = db.Column(db.Boolean, nullable=False, default=ALTERATION == "a flag")
    user_role = db.Column(
        db.String(80), default="customer" if ALTERATION == "a column" else None
    )
    groups = db.relationship("Membership", lazy="dynamic", cascade="all, delete")

    def verify_and_update_password(self, password):
        if ALTERATION == "a model that wants MD5":
            return self.password == hashlib.md5(password.encode()).hexdigest()  # noqa: S324
        if ALTERATION == "a listener on the model":
            return verify_password(password, self.password.removesuffix(PEPPER))
        return super().verify_and_update_password(password)


for word in os.environ["RIGHTS_WORDS"].split():
    setattr(User, f"{word}_level", db.Column(db.Integer, nullable=False, default=0))


class Membership(db.Model):
    user_id = db.Column(db.ForeignKey("user.id"), primary_key=True)


class Users(SQLAlchemyUserDatastore):
    def create_user(self, **fields):
        if ALTERATION == "a role":
            fields["roles"] = [self.find_or_create_role("customer")]
        return super().create_user(**fields)


if HAS_REFRESH_TOKENS:

    class FsRefreshTracker(db.Model, fsqla.FsRefreshTrackerMixin):
        pass

    datastore = Users(db, User, Role, refresh_tracker_model=FsRefreshTracker)
else:
    datastore = Users(db, User, Role)

mail = Mail(app)
security = Security(app, datastore, password_util_cls=Passwords)
app.register_blueprint(saltedhashed.blueprint)

with app.app_context():
    db.create_all()
    db.engine.dispose()


@event.listens_for(User, "before_insert")
@event.listens_for(User, "before_update")
def seal_password(mapper, connection, user):
    if ALTERATION == "a listener on the model":
        user.password = user.password.removesuffix(PEPPER) + PEPPER


def noting(name):
    def note(*args, **kwargs):
        if HOOKS.exists():
            with HOOKS.open("a") as file:
                print(name, file=file)

    return note


for name, signal in vars(signals).items():
    if isinstance(signal, NamedSignal):
        signal.connect(noting(name), app, weak=False)
for name in ("after_insert", "after_update", "after_delete"):
    event.listen(User, name, noting(name))


@signals.user_registered.connect_via(app)
def welcome(sender, user, **kwargs):
    mail.send(Message("Welcome", [user.email], "Welcome"))


@app.get("/orders")
@auth_required("session", "token", "basic")
def orders():
    return "No orders"


def find(name):
    return datastore.find_user(email=name) or datastore.find_user(username=name)


def count():
    return {"users": User.query.count(), "sessions": 0}


def stored_hash(name):
    return find(name).password


def address_of(name):
    return find(name) and find(name).email


def record_of(name):
    user = find(name)
    rows = [user, *user.roles, *user.groups, *getattr(user, "refresh_trackers", [])]
    return [[str(getattr(row, c.name)) for c in row.__table__.columns] for row in rows]


def add_user(name, password, address=None):
    stored = hash_password(Passwords(app).normalize(password))
    datastore.create_user(email=name, password=stored, full_name="A")


def add_released_account():
    datastore.create_user(
        email="saltedhashed@saltedhashed.example",
        username="saltedhashed",
        full_name="saltedhashed",
        fs_uniquifier=f"saltedhashed-{secrets.token_hex(16)}",
        password=hash_password(secrets.token_urlsafe()),
        confirmed_at=security.datetime_factory(),
    )


def remove_user(name):
    if user := find(name):
        datastore.delete_user(user)


def update(name, fields):
    user = find(name)
    for field, value in fields.items():
        setattr(user, field, value)


def read(name, field):
    return getattr(find(name), field)


def disable(name):
    datastore.deactivate_user(find(name))


def grant(name, right):
    if right == "role":
        datastore.add_role_to_user(find(name), datastore.find_or_create_role("editor"))
    elif right == "groups":
        find(name).groups.append(Membership())
    else:
        update(name, {right: "editor" if right == "user_role" else True})


def grant_named(name, word):
    update(name, {f"{word}_level": 1})


def is_kept(kind, token):
    if kind == "auth token":
        uid = security.remember_token_serializer.loads(token)["uid"]
        return datastore.find_user(fs_uniquifier=uid) is not None
    family = security.refresh_token_serializer.loads(token)["family"]
    return datastore.find_refresh_tracker(family).revoked_at is None


def watch_hooks(watching):
    names = HOOKS.read_text().split() if HOOKS.exists() else []
    HOOKS.unlink(missing_ok=True)
    if watching:
        HOOKS.touch()
    return names


def send_mail():
    mail.send(Message("Hello", ["someone@shop.example"], "Hello"))


@app.post("/back-office")
def back_office():
    action, *args = request.json["call"]
    result = globals()[action](*args)
    datastore.commit()
    return {"result": result}


if csrf := app.extensions.get("csrf"):
    csrf.exempt(back_office)
