# frozen_string_literal: true

require 'rails'
require 'active_record'
require 'action_controller/railtie'

ActiveRecord::Base.establish_connection(
  adapter: 'sqlite3', database: ENV.fetch('DATABASE_PATH', 'shop.sqlite3'), timeout: 5000
)
ActiveRecord::Base.connection.create_table(:users, if_not_exists: true) do |table|
  table.string :email, null: false, index: { unique: true }
  table.string :password_digest, null: false
end

# A shop with nothing in it but sign-up.
class Shop < Rails::Application
  config.load_defaults 6.1
  config.root = __dir__
  config.api_only = true
  config.eager_load = true
  config.cache_classes = true
  config.cache_store = :null_store
  config.logger = Logger.new($stdout)
  config.filter_parameters += [:password]
  # Nothing here is signed with it, so a new key at every start loses nothing.
  config.secret_key_base = SecureRandom.hex(64)

  routes.append do
    post '/signup', to: 'users#create'
    post '/saltedhashed', to: 'saltedhashed#create'
    get '/.well-known/saltedhashed.txt', to: 'saltedhashed#token'
  end
end

run Shop.initialize!
