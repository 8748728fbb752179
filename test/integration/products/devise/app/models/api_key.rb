# frozen_string_literal: true

class ApiKey < ActiveRecord::Base
end
