# For a subscriber whose display name is "Probe Account".
# WordPress mails the account at each change, about ten times in a walk, and the site's admin at a reset.
url: http://127.0.0.1:8000
username: probe
signIn: /wp-login.php
account: { url: /wp-admin/profile.php, text: Probe Account }
read: mysql -Nse "select user_pass from wp_users where user_login = '$SALTEDHASHED_USERNAME'" wordpress
setPassword:
  change: /wp-admin/profile.php
  reset:
    - /wp-login.php?action=lostpassword
    - link: cat "$(ls mail/* | tail -n 1)"
keepPassword:
  profile: { page: /wp-admin/profile.php, fields: { first_name: Probe } }
search:
  mail: cat mail/*
  metadata: mysql -Nse "select * from wp_users; select * from wp_usermeta; select * from wp_options" wordpress
