url: http://127.0.0.1:3000
username: probe
signIn: /user/login
account: { url: /user/settings, text: probe@example.com }
read: sqlite3 -header data/gitea.db "select passwd, salt, passwd_hash_algo from user where name = '$SALTEDHASHED_USERNAME'"
setPassword:
  change: /user/settings/account
