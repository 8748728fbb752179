# frozen_string_literal: true

Devise.setup do |config|
  require 'devise/orm/active_record'
  config.mailer_sender = 'shop@shop.example'
  config.secret_key = 'only-for-tests'
  config.stretches = ENV.key?('LOW_COST') ? 6 : 10
  config.pepper = ENV.fetch('PEPPER', nil)
  config.argon2_options = JSON.parse(ENV.fetch('ARGON2'), symbolize_names: true) if ENV.key?('ARGON2')
  config.send_password_change_notification = true
  config.http_authenticatable = true
  config.maximum_attempts = 5
end
