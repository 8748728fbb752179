# frozen_string_literal: true

# What the tests need to see and do behind the site's back.
class BackOfficeController < ActionController::API
  def call
    render json: { result: send(*params[:call]) }
  end

  private

  def user(email) = User.find_by!(email: email)
  def count = { users: User.count, sessions: 0 }
  def stored_hash(email) = user(email).encrypted_password
  def address_of(email) = User.find_by(email: email)&.email
  def remove_user(email) = User.destroy_by(email: email).size
  def disable(email) = user(email).lock_access!(send_instructions: false)
  def api_token(email) = SecureRandom.hex.tap { |token| user(email).update_column(:api_token, token) }
  def reset_token(email) = user(email).send(:set_reset_password_token)
  def reset_works(token) = User.with_reset_password_token(token).present?
  def token_kept(token) = Doorkeeper::AccessToken.exists?(token: token)
  def update(email, values) = user(email).update_columns(JSON.parse(values))
  def send_mail = ShopMailer.welcome('someone@shop.example').deliver_now.to

  # Validation would read first, and SQLite does not wait when a reader turns writer.
  def add_user(email, password, _address = nil)
    User.new(email: email, password: password, name: 'A').save!(validate: false)
  end

  def add_released_account
    User.insert!({ email: 'saltedhashed@saltedhashed.invalid', name: 'saltedhashed',
                   created_at: Time.utc(2014, 1, 1, 1, 1, 1), updated_at: Time.current })
  end

  def record_of(email)
    user = user(email)
    { user: user.attributes, permissions: user.permissions, access_tokens: user.access_tokens.map(&:attributes),
      team_api_keys: user.team_api_keys, shared_permissions: Permission.where(user_id: nil) }
  end

  def grant(email, right)
    right == 'permission' ? user(email).permissions.create! : user(email).update_column(right, 1)
  end

  def grant_named(email, word)
    user(email).update_column("has_#{word}", true)
  end
end
