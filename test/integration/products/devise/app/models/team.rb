# frozen_string_literal: true

# Its members share its permissions and keys.
class Team < ActiveRecord::Base
  has_many :permissions
end
