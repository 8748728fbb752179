# frozen_string_literal: true

# Sign-up.
class UsersController < ActionController::API
  def create
    user = User.new(params.permit(:email, :password))
    if user.save
      head :created
    else
      render json: user.errors, status: 422
    end
  end
end
