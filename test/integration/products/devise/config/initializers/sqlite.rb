# frozen_string_literal: true

require 'active_record/connection_adapters/sqlite3_adapter'

# SQLite's own wait stops all of Ruby's threads, including the one that holds the lock.
module WaitInRuby
  def configure_connection
    super
    (@raw_connection || @connection).busy_handler { |tries| sleep(0.01) && tries < 3000 }
  end
end

ActiveRecord::ConnectionAdapters::SQLite3Adapter.prepend(WaitInRuby)
