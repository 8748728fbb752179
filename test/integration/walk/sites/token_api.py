"""A token API on FastAPI, with the routes of its full-stack template."""

import secrets
import sqlite3
from typing import Annotated

import jwt
from fastapi import Depends, FastAPI, HTTPException
from fastapi.security import OAuth2PasswordBearer, OAuth2PasswordRequestForm
from pwdlib import PasswordHash
from pydantic import BaseModel, Field

KEY = secrets.token_hex(32)
Password = Annotated[str, Field(min_length=8, max_length=128)]

app = FastAPI()
hasher = PasswordHash.recommended()
bearer = OAuth2PasswordBearer("/api/v1/login/access-token")
db = sqlite3.connect("app.db", isolation_level=None, check_same_thread=False)
db.row_factory = sqlite3.Row
db.execute("create table user (email primary key, full_name, hashed_password)")


class SignUp(BaseModel):
    email: str
    password: Password
    full_name: str


class Change(BaseModel):
    current_password: Password
    new_password: Password


def find(email):
    return db.execute("select * from user where email = ?", [email]).fetchone()


def signed_in(token: Annotated[str, Depends(bearer)]):
    return find(jwt.decode(token, KEY, ["HS256"])["sub"])


@app.post("/api/v1/users/signup")
def sign_up(body: SignUp):
    row = [body.email, body.full_name, hasher.hash(body.password)]
    db.execute("insert into user values (?, ?, ?)", row)


@app.post("/api/v1/login/access-token")
def sign_in(form: Annotated[OAuth2PasswordRequestForm, Depends()]):
    user = find(form.username)
    if not user or not hasher.verify(form.password, user["hashed_password"]):
        raise HTTPException(400, "Wrong address or password")
    return {"access_token": jwt.encode({"sub": user["email"]}, KEY)}


@app.get("/api/v1/users/me")
def me(user: Annotated[sqlite3.Row, Depends(signed_in)]):
    return {"email": user["email"], "full_name": user["full_name"]}


@app.patch("/api/v1/users/me/password")
def change(body: Change, user: Annotated[sqlite3.Row, Depends(signed_in)]):
    if not hasher.verify(body.current_password, user["hashed_password"]):
        raise HTTPException(400, "Wrong password")
    if body.new_password == body.current_password:
        raise HTTPException(400, "That is the present password")
    row = [hasher.hash(body.new_password), user["email"]]
    db.execute("update user set hashed_password = ? where email = ?", row)
