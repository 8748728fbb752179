# frozen_string_literal: true

database = ActiveRecord::Base.connection

# What Devise's generator writes, and columns of the shop's own.
database.create_table(:users, if_not_exists: true) do |table|
  table.string :email, null: false, default: '', index: { unique: true }
  table.string :encrypted_password, null: false, default: ''
  table.string :reset_password_token, :confirmation_token, :unconfirmed_email, :unlock_token
  table.datetime :reset_password_sent_at, :remember_created_at, :confirmed_at, :confirmation_sent_at, :locked_at
  table.integer :failed_attempts, null: false, default: 0
  table.timestamps

  table.string :name, null: false
  table.boolean :admin, null: false, default: false
  table.integer :role, :visits, null: false, default: 0
  table.references :role, :team
  table.string :api_token, :old_password
  table.string :age_group, default: 'adult'
  table.boolean(*ENV.fetch('RIGHTS_WORDS').split.map { |word| "has_#{word}" })
end

database.create_table(:oauth_access_tokens, if_not_exists: true) do |table|
  table.references :resource_owner, :application
  table.string :token, :refresh_token, :scopes
  table.integer :expires_in
  table.datetime :created_at, :revoked_at
end
database.create_table(:permissions, if_not_exists: true) { |table| table.references :user, :role, :team }
database.create_table(:api_keys, if_not_exists: true) { |table| table.references :team }
database.create_table(:teams, if_not_exists: true)

# Role 1 and team 1 have a permission each. Team 2 has only a key.
[1, 2].each { |id| Team.find_or_create_by!(id: id) }
[{ role_id: 1 }, { team_id: 1 }].each { |holder| Permission.find_or_create_by!(holder) }
ApiKey.find_or_create_by!(team_id: 2)
ActiveRecord::Base.connection_pool.disconnect!
