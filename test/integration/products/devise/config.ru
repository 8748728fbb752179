# frozen_string_literal: true

require 'rails'
require 'active_record/railtie'
require 'action_controller/railtie'
require 'action_mailer/railtie'
require 'action_view/railtie'
require 'devise'

CUSTOMISED = ENV.fetch('SUB_PATH') != '/'

# A shop with nothing in it but Devise.
class Shop < Rails::Application
  config.load_defaults 6.1
  config.root = __dir__
  config.eager_load = true
  config.cache_classes = true
  config.logger = Logger.new($stdout)
  config.secret_key_base = 'only-for-tests'
  config.action_mailer.default_url_options = { host: '127.0.0.1' }
  config.action_mailer.smtp_settings = { address: '127.0.0.1', port: ENV.fetch('SMTP_PORT') }
end

Shop.initialize!
require_relative 'schema'

map(ENV.fetch('SUB_PATH')) { run Rails.application }
