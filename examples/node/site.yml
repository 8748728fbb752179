url: http://127.0.0.1:8000
username: probe@example.com
signIn: /login
account: { url: /account, text: Probe Account }
read: node print-hash.js
setPassword:
  change: /account/password
  reset: [/forgot, { link: tail -n 1 outbox.txt }]
search:
  mail: cat outbox.txt
  database: cat shop.sqlite3
wrongPasswords: all
