# Better Auth allows three changes, and three sign-ins, in ten seconds. A walk waits as it is told to.
url: http://127.0.0.1:3000
username: probe@example.com
signIn: { url: /api/auth/sign-in/email, json: { email: "{username}", password: "{password}" } }
account: { url: /api/auth/get-session, text: Probe Account }
read: >
  sqlite3 auth.db "select password from account join user on user.id = userId
  where providerId = 'credential' and email = '$SALTEDHASHED_USERNAME'"
setPassword:
  change:
    url: /api/auth/change-password
    json: { currentPassword: "{current}", newPassword: "{password}", revokeOtherSessions: true }
newAccount:
  signUp:
    url: /api/auth/sign-up/email
    json: { email: "{username}", password: "{password}", name: Probe Account }
keepPassword:
  profile: { url: /api/auth/update-user, json: { name: Probe Account } }
search:
  database: sqlite3 auth.db .dump
