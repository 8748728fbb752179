# frozen_string_literal: true

require 'rails'
require 'active_record/railtie'
require 'action_controller/railtie'
require 'action_mailer/railtie'
require 'action_view/railtie'

# Debian's newest Devise deprecates a constant with a call that Rails 7.2 no longer takes. Nothing else is patched.
ActiveSupport::Deprecation::DeprecatedConstantAccessor.define_singleton_method(:included) do |base|
  base.define_singleton_method(:deprecate_constant) { |*, **| nil }
end

require 'devise'
require 'doorkeeper'

$LOAD_PATH << "#{__dir__}/lib"
require 'devise-argon2' if ENV.key?('ARGON2')

CUSTOMISED = ENV.fetch('SUB_PATH') != '/'

# A shop with nothing in it but Devise and Doorkeeper.
class Shop < Rails::Application
  config.load_defaults Rails::VERSION::STRING.to_f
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
