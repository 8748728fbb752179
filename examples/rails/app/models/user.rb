# frozen_string_literal: true

# The one place where a password becomes a row.
class User < ActiveRecord::Base
  has_secure_password
  validates :email, format: /@/, uniqueness: true
  validates :password, length: { minimum: 8 }
end
