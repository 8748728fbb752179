# frozen_string_literal: true

database = ActiveRecord::Base.connection

# What Devise's generator writes, and three columns of the shop's own.
database.create_table(:users, if_not_exists: true) do |table|
  table.string :email, null: false, default: '', index: { unique: true }
  table.string :encrypted_password, null: false, default: ''
  table.string :reset_password_token, :confirmation_token, :unconfirmed_email, :unlock_token
  table.datetime :reset_password_sent_at, :remember_created_at, :confirmed_at, :confirmation_sent_at, :locked_at
  table.integer :failed_attempts, null: false, default: 0
  table.timestamps

  table.string :name, null: false
  table.boolean :admin, null: false, default: false
  table.integer :role, null: false, default: 0
end

database.create_table(:permissions, if_not_exists: true) { |table| table.references :user }
ActiveRecord::Base.connection_pool.disconnect!
