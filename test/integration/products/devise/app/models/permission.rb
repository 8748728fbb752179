# frozen_string_literal: true

class Permission < ActiveRecord::Base
end
