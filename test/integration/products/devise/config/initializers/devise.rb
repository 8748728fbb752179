# frozen_string_literal: true

Devise.setup do |config|
  require 'devise/orm/active_record'
  config.mailer_sender = 'shop@shop.example'
  config.stretches = ENV.key?('LOW_COST') ? 6 : 12
  config.pepper = ENV.fetch('PEPPER', nil)
  config.send_password_change_notification = true
end
