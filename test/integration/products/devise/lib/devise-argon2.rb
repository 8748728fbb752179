# frozen_string_literal: true

require 'open3'

# Debian has neither devise-argon2 nor the argon2 gem, so this imitates what the integration meets of each.
# The hashes are real: Node's argon2 package makes them.
module Argon2
  # The argon2 gem's class.
  module Password
    SCRIPT = <<~JS
      const [call, first, second, key] = JSON.parse(fs.readFileSync(0));
      const options = key ? { secret: Buffer.from(key) } : {};
      require('argon2')[call](first, second ?? options, options).then((result) => console.log(String(result)));
    JS

    def self.valid_hash?(hash) = hash.start_with?('$argon2')
    def self.create(password, secret:) = run('hash', password, nil, secret)
    def self.verify_password(password, hash, secret = nil) = run('verify', hash, password, secret) == 'true'
    def self.run(*call) = Open3.capture2('node', '-e', SCRIPT, stdin_data: call.to_json).first.chomp
  end
end

# The devise-argon2 gem's module.
module Devise
  mattr_accessor :argon2_options
  add_module :argon2

  module Models
    # Argon2's secret is the one in argon2_options, or else the pepper.
    module Argon2
      def valid_password?(password) = ::Argon2::Password.verify_password(password, encrypted_password, secret)
      def password_digest(password) = ::Argon2::Password.create(password, secret: secret)
      def secret = self.class.argon2_options[:secret] || self.class.pepper

      # Devise extends the model with this.
      module ClassMethods
        Devise::Models.config(self, :argon2_options)
      end
    end
  end
end
