# frozen_string_literal: true

# The whole shop is for signed-in users.
class ApplicationController < ActionController::Base
  before_action :authenticate_user!

  def home
    render plain: 'Welcome'
  end
end
