# For a token API with the routes of FastAPI's full-stack template.
url: http://127.0.0.1:8000
username: probe@example.com
signIn:
  url: /api/v1/login/access-token
  form: { username: "{username}", password: "{password}" }
  token: access_token
account: { url: /api/v1/users/me, text: Probe Account }
read: sqlite3 app.db "select hashed_password from user where email = '$SALTEDHASHED_USERNAME'"
setPassword:
  change:
    url: /api/v1/users/me/password
    method: PATCH
    json: { current_password: "{current}", new_password: "{password}" }
newAccount:
  signUp:
    url: /api/v1/users/signup
    json: { email: "{username}", password: "{password}", full_name: Probe Account }
wrongPasswords: all
