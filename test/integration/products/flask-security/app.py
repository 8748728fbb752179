"""Flask-Security's quick start, with a back office for the tests."""

import os

import saltedhashed
from flask import Flask, request
from flask_mail import Mail, Message
from flask_security import (
    Security,
    SQLAlchemyUserDatastore,
    auth_required,
    hash_password,
)
from flask_security.models import fsqla_v3 as fsqla
from flask_sqlalchemy import SQLAlchemy
from flask_wtf import CSRFProtect

app = Flask(__name__)
app.config.update(
    SECRET_KEY="only-for-tests",  # noqa: S106
    SQLALCHEMY_DATABASE_URI="sqlite:///shop.sqlite3",
    MAIL_SERVER="127.0.0.1",
    MAIL_PORT=int(os.environ["SMTP_PORT"]),
    MAIL_DEFAULT_SENDER="shop@shop.example",
    SECURITY_PASSWORD_SALT=os.environ["PEPPER"],
    SECURITY_EMAIL_VALIDATOR_ARGS={"check_deliverability": False},
    SECURITY_REGISTERABLE=True,
    SECURITY_CHANGEABLE=True,
    SECURITY_RECOVERABLE=True,
    SECURITY_TRACKABLE=True,
)
if "LOW_COST" in os.environ:
    cheap = {"argon2__memory_cost": 1024, "argon2__rounds": 1}
    app.config["SECURITY_PASSWORD_HASH_PASSLIB_OPTIONS"] = cheap
if os.environ["SCRIPT_NAME"]:
    app.config.update(
        SECURITY_URL_PREFIX="/door",
        SECURITY_LOGIN_URL="/enter",
        SECURITY_CONFIRMABLE=True,
        SECURITY_USERNAME_ENABLE=True,
    )
    CSRFProtect(app)
app.config.from_prefixed_env()

db = SQLAlchemy(app)
fsqla.FsModels.set_db_info(db)


class Role(db.Model, fsqla.FsRoleMixin):
    pass


class User(db.Model, fsqla.FsUserMixin):
    full_name = db.Column(db.String(80), nullable=False)
    is_admin = db.Column(db.Boolean, nullable=False, default=False)


mail = Mail(app)
datastore = SQLAlchemyUserDatastore(db, User, Role)
security = Security(app, datastore)
app.register_blueprint(saltedhashed.blueprint)

with app.app_context():
    db.create_all()
    db.engine.dispose()


@app.get("/orders")
@auth_required()
def orders():
    return "No orders"


def find(name):
    return datastore.find_user(email=name) or datastore.find_user(username=name)


def count():
    return {"users": User.query.count(), "sessions": 0}


def stored_hash(name):
    return find(name).password


def add_user(name, password):
    stored = hash_password(security.password_util.normalize(password))
    datastore.create_user(email=name, password=stored, full_name="A")


def remove_user(name):
    datastore.delete_user(find(name))


def grant(name, right):
    if right == "role":
        datastore.add_role_to_user(find(name), datastore.find_or_create_role("editor"))
    else:
        setattr(find(name), right, True)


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
