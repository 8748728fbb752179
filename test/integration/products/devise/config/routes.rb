# frozen_string_literal: true

Rails.application.routes.draw do
  devise_for :users, **(CUSTOMISED ? { path: 'door', path_names: { sign_in: 'enter' } } : {})
  use_doorkeeper
  root to: 'application#home'
  get '/orders', to: 'application#home'
  get '/api/orders', to: 'api#orders'
  post '/back-office', to: 'back_office#call'
  mount Saltedhashed::Endpoint.new(account: JSON.parse(ENV.fetch('ACCOUNT', '{}'))), at: '/saltedhashed'
end
