production:
  adapter: sqlite3
  database: shop.sqlite3
