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
  last_login_at DATETIME,
  deleted_at DATETIME,
  role_id INTEGER,
  age_group TEXT DEFAULT 'adult',
  api_token TEXT,
  old_password TEXT
);
CREATE TABLE sessions (
  id TEXT PRIMARY KEY, user_id INTEGER, ip_address TEXT, user_agent TEXT, payload TEXT, last_activity INTEGER
);
CREATE TABLE roles (id INTEGER PRIMARY KEY);
CREATE TABLE role_user (role_id INTEGER, user_id INTEGER);
CREATE TABLE staff (user_id INTEGER);
CREATE TABLE permissions (id INTEGER PRIMARY KEY, role_id INTEGER);
CREATE TABLE personal_access_tokens (
  id INTEGER PRIMARY KEY, tokenable_type TEXT, tokenable_id INTEGER, name TEXT, token TEXT, abilities TEXT,
  last_used_at DATETIME, expires_at DATETIME, created_at DATETIME, updated_at DATETIME
);
CREATE TABLE jobs (
  id INTEGER PRIMARY KEY, queue TEXT, payload TEXT, attempts INTEGER, reserved_at INTEGER, available_at INTEGER,
  created_at INTEGER
);
INSERT INTO roles VALUES (1);
INSERT INTO permissions VALUES (1, 1);
