# frozen_string_literal: true

# The password grant, as Doorkeeper's guide sets it up for Devise.
Doorkeeper.configure do
  orm :active_record
  api_only
  grant_flows %w[password]
  skip_client_authentication_for_password_grant true
  resource_owner_from_credentials do
    user = User.find_for_database_authentication(email: params[:username])
    user if user&.valid_for_authentication? { user.valid_password?(params[:password]) }
  end
end
