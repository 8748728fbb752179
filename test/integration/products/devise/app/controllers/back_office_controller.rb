# frozen_string_literal: true

# What the tests need to see and do behind the site's back.
class BackOfficeController < ActionController::API
  def call
    render json: { result: send(*params[:call]) }
  end

  private

  def count
    { users: User.count, sessions: 0 }
  end

  def stored_hash(email)
    User.find_by!(email: email).encrypted_password
  end

  # Validation would read first, and SQLite does not wait when a reader turns writer.
  def add_user(email, password)
    User.new(email: email, password: password, name: 'A').tap { |user| user.save!(validate: false) }.permissions.clear
  end

  def remove_user(email)
    User.destroy_by(email: email)
  end

  def grant(email, right)
    user = User.find_by!(email: email)
    right == 'permission' ? user.permissions.create! : user.update_column(right, 1)
  end

  def send_mail
    Devise.mailer.password_change(User.new(email: 'someone@shop.example')).deliver_now
    nil
  end
end
