CREATE TABLE users (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  name TEXT NOT NULL,
  email TEXT NOT NULL UNIQUE,
  email_verified_at DATETIME,
  password TEXT NOT NULL,
  remember_token TEXT,
  created_at DATETIME,
  updated_at DATETIME,
  username TEXT,
  nickname TEXT,
  is_admin INTEGER NOT NULL DEFAULT 0,
  plan TEXT NOT NULL DEFAULT 'free',
  last_login_at DATETIME
);
CREATE TABLE sessions (
  id TEXT PRIMARY KEY, user_id INTEGER, ip_address TEXT, user_agent TEXT, payload TEXT, last_activity INTEGER
);
CREATE TABLE roles (id INTEGER PRIMARY KEY);
CREATE TABLE role_user (role_id INTEGER, user_id INTEGER);
CREATE TABLE staff (user_id INTEGER);
INSERT INTO roles VALUES (1);
