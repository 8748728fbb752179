# frozen_string_literal: true

# What sites do to their User, by the name that the tests give in ALTERATION.
module Alterations
  SECRET = 'a secret of the site'

  ALL = {
    'the permissions of a role' => proc do
      attribute :role_id, default: 1
      has_many :role_permissions, class_name: 'Permission', primary_key: :role_id, foreign_key: :role_id
    end,
    'permissions through a team' => proc do
      attribute :team_id, default: 1
      has_many :team_permissions, through: :team, source: :permissions
    end,
    'a permission from after_create' => proc { after_create { permissions.create! } },
    'a permission from after_save' => proc { after_save { permissions.create! } },
    'a flag' => proc { attribute :has_privilege, default: true },
    'a team' => proc { attribute :team_id, default: 2 },
    'no association for tokens' => proc { has_many :access_tokens, class_name: 'ApiKey', foreign_key: :team_id },
    'a required number' => proc { attribute :visits, default: nil },

    'a before_save' => proc do
      before_save { self.encrypted_password = password_digest(password + SECRET) if password }
      define_method(:valid_password?) { |typed| super(typed + SECRET) }
    end,
    'password_digest' => proc do
      define_method(:password_digest) { |typed| super(typed + SECRET) }
      define_method(:valid_password?) { |typed| super(typed + SECRET) }
    end,
    'Devise.pepper, read directly' => proc do
      define_method(:password_digest) { |typed| BCrypt::Password.create("#{typed}#{Devise.pepper}", cost: 4) }
    end,
    'a before_save with a lower cost' => proc do
      before_save { self.encrypted_password = BCrypt::Password.create(password + Devise.pepper, cost: 4) if password }
    end,

    'a login that wants MD5' => proc do
      define_method(:valid_password?) { |typed| encrypted_password == Digest::MD5.hexdigest(typed) }
    end,
    'a login that reads another column' => proc do
      before_save { self.old_password = Digest::MD5.hexdigest(password) if password }
      define_method(:valid_password?) { |typed| old_password == Digest::MD5.hexdigest(typed) }
    end
  }.freeze
end
