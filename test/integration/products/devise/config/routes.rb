# frozen_string_literal: true

Rails.application.routes.draw do
  devise_for :users, **(CUSTOMISED ? { path: 'door', path_names: { sign_in: 'enter' } } : {})
  root to: 'application#home'
  get '/orders', to: 'application#home'
  post '/back-office', to: 'back_office#call'
  mount Saltedhashed::Endpoint.new, at: '/saltedhashed'
end
