# For allauth under /accounts/, with Django's file backend writing mail into mail/.
# allauth allows five changes a minute, so a walk waits for about two minutes.
# With ACCOUNT_EMAIL_NOTIFICATIONS it mails the account at each change.
url: http://127.0.0.1:8000
username: probe@example.com
signIn: /accounts/login/
account: { url: /accounts/email/, text: Sign Out }
read: sqlite3 db.sqlite3 "select password from auth_user where email = '$SALTEDHASHED_USERNAME'"
setPassword:
  change: /accounts/password/change/
  reset:
    - /accounts/password/reset/
    - link: cat "$(ls -t mail/* | head -n 1)"
newAccount:
  signUp: /accounts/signup/
search:
  log: cat site.log
  mail: cat mail/*
  database: sqlite3 db.sqlite3 .dump
