production:
  adapter: sqlite3
  database: shop.sqlite3
  timeout: 5000
