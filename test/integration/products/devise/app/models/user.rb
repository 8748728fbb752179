# frozen_string_literal: true

# A customer. QUIRK makes the model hash in a way of its own.
class User < ActiveRecord::Base
  devise :database_authenticatable, :registerable, :recoverable, :rememberable, :validatable,
         *(%i[confirmable lockable] if CUSTOMISED)

  enum role: { customer: 0, editor: 1 }
  has_many :permissions, dependent: :delete_all
  validates :name, format: /\A[A-Z]/
  after_create { permissions.create! }

  protected

  def password_digest(password)
    case ENV.fetch('QUIRK', nil)
    when 'own pepper' then BCrypt::Password.create("#{password}#{Devise.pepper}", cost: 4)
    when 'second pepper' then super("#{password}a secret of the site")
    when 'lowering' then super(password.downcase)
    else super
    end
  end
end
