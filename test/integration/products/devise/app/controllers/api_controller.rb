# frozen_string_literal: true

# Takes a token in place of a session, and so never meets Warden.
class ApiController < ActionController::API
  def orders
    head(doorkeeper_token&.accessible? || User.exists?(api_token: params[:api_token]) ? :ok : :unauthorized)
  end
end
