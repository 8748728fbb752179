# frozen_string_literal: true

# A customer.
class User < ActiveRecord::Base
  devise :database_authenticatable, :registerable, :recoverable, :rememberable, :validatable, :lockable,
         *(:confirmable if CUSTOMISED), *(:argon2 if ENV.key?('ARGON2'))

  Rails::VERSION::MAJOR < 7 ? enum(role: %i[customer editor]) : enum(:role, %i[customer editor])
  has_secure_token :api_token
  belongs_to :team, optional: true
  has_many :permissions, dependent: :delete_all
  has_many :access_tokens, class_name: 'Doorkeeper::AccessToken', foreign_key: :resource_owner_id,
                           dependent: :delete_all
  has_many :team_api_keys, class_name: 'ApiKey', primary_key: :team_id, foreign_key: :team_id
  validates :name, format: /\A[A-Z]/

  # While the file "hooks" exists, it lists the callbacks that ran.
  %i[before_validation before_create before_save after_create after_update].each do |hook|
    public_send(hook) { note(hook) }
  end
  after_create_commit { ShopMailer.welcome(email).deliver_now if note(:after_create_commit) }
  after_update_commit { note(:after_update_commit) }

  class_exec(&Alterations::ALL.fetch(ENV.fetch('ALTERATION'))) if ENV.key?('ALTERATION')

  def owner?(order)
    order.user_id == id
  end

  private

  def note(hook)
    File.exist?('hooks') && File.write('hooks', "#{hook}\n", mode: 'a')
  end
end
