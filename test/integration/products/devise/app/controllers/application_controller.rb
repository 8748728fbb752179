# frozen_string_literal: true

# The whole shop is for signed-in users.
class ApplicationController < ActionController::Base
  before_action :authenticate_user!
  before_action(if: :devise_controller?) { devise_parameter_sanitizer.permit(:account_update, keys: [:name]) }

  def home
    render plain: 'Welcome'
  end
end
