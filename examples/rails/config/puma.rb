# frozen_string_literal: true

environment 'production'
bind "tcp://127.0.0.1:#{ENV.fetch('PORT', 8000)}"
threads 1, 1 # SQLite takes one writer at a time.
