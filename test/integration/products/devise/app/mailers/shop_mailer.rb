# frozen_string_literal: true

# The shop's own mail.
class ShopMailer < ActionMailer::Base
  def welcome(address)
    mail(from: 'shop@shop.example', to: address, body: 'Welcome.')
  end
end
