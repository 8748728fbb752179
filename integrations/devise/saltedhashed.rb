# frozen_string_literal: true

require 'bcrypt'

# SaltedHashed's endpoint for Devise. Put this file in config/initializers/, and add to config/routes.rb:
#
#   mount Saltedhashed::Endpoint.new, at: '/saltedhashed'
#
# It keeps one test account with no rights. Each signed request sets that account's password through the model,
# and is answered with the stored hash. With a pepper the stored hash never leaves: the answer comes from the same
# code, run with a stand-in of the same length.
#
# Set these in the environment, or in the credentials as saltedhashed.secret, .token and .sign_in:
#
#   SALTEDHASHED_SECRET   the signing secret
#   SALTEDHASHED_TOKEN    the ownership token
#   SALTEDHASHED_SIGN_IN  true lets the test account sign in, to test the real login
#
# Endpoint.new takes `scope: :member` if the Devise scope is not :user, and `account: { role: 'customer' }` for
# required columns that this file cannot fill, or a role that everyone has.
module Saltedhashed
  SIGNED_IN = 'Signed in as the SaltedHashed test account.'

  # Ends a request with an HTTP status and a reason.
  class Refusal < StandardError
    attr_reader :status

    def initialize(status, reason)
      @status = status
      super(reason)
    end
  end

  def self.setting(name)
    ENV.fetch("SALTEDHASHED_#{name.upcase}") { Rails.application.credentials.dig(:saltedhashed, name) }.to_s.strip
  end

  def self.sign_in?
    setting(:sign_in).casecmp?('true')
  end

  def self.reply(status, body, type = 'text/plain')
    Rack::Response.new(body, status, 'content-type' => type, 'cache-control' => 'no-store').finish
  end

  # Standard Webhooks: an HMAC of "id.timestamp.body", good once.
  class Signature
    TOLERANCE = 300 # seconds

    def initialize(request)
      @id, @timestamp, @signatures = %w[id timestamp signature].map { |name| request.headers["webhook-#{name}"].to_s.b }
      @body = request.body&.read(16_384).to_s.b
    end

    # Yields the body to one request at a time on this machine. The locked file lists the ids that its workers
    # have seen.
    def verify
      refuse unless signed? && recent?
      File.open(ledger, File::RDWR | File::CREAT | File::NOFOLLOW, 0o600) do |file|
        sleep 0.02 until file.flock(File::LOCK_EX | File::LOCK_NB)
        refuse unless new_here?(file) && new_elsewhere?
        yield @body
      end
    end

    private

    def key
      encoded = Saltedhashed.setting(:secret).delete_prefix('whsec_')
      key = encoded.unpack1('m') if encoded.match?(%r{\A[A-Za-z0-9+/]+=*\z})
      raise Refusal.new(503, 'SALTEDHASHED_SECRET is not set to a signing secret.') if key.to_s.empty?

      key
    end

    def signed?
      expected = "v1,#{[OpenSSL::HMAC.digest('SHA256', key, [@id, @timestamp, @body].join('.'))].pack('m0')}"
      @signatures.split.any? { |signature| ActiveSupport::SecurityUtils.secure_compare(signature, expected) }
    end

    def recent?
      (Time.now.to_i - @timestamp.to_i).abs <= TOLERANCE
    end

    def ledger
      File.join(Dir.tmpdir, "saltedhashed-#{Process.uid}-#{OpenSSL::HMAC.hexdigest('SHA256', key, 'seen')}")
    end

    def fingerprint
      OpenSSL::Digest.hexdigest('SHA256', @id)
    end

    def new_here?(file)
      seen = file.readlines.select { |line| line.to_i >= Time.now.to_i - (2 * TOLERANCE) }
      return false if seen.any? { |line| line.include?(fingerprint) }

      file.rewind
      file.truncate(file.write(*seen, "#{Time.now.to_i} #{fingerprint}\n"))
    end

    # A shared cache tells other machines. Rails's default store is local, and would keep a file for each id.
    def new_elsewhere?
      Rails.cache.is_a?(ActiveSupport::Cache::FileStore) ||
        Rails.cache.write("saltedhashed/#{fingerprint}", true, unless_exist: true, expires_in: 2 * TOLERANCE)
    end

    def refuse
      raise Refusal.new(401, 'The signature is missing, wrong, too old or used.')
    end
  end

  # The one row that this file writes to.
  class Account
    NAME = 'saltedhashed'
    EMAIL = 'saltedhashed@saltedhashed.invalid'
    # Anyone can sign up under any name, but no user can choose their created_at.
    MARK = Time.utc(2014, 1, 1, 1, 1, 1)
    RIGHTS = /admin|staff|superuser|moderator|editor|role|permission|privilege|access_level/

    def self.ours?(user)
      user.try(:created_at) == MARK && (user.try(:email) == EMAIL || user.try(:username) == NAME)
    end

    def initialize(model, attributes)
      @model = model
      @attributes = attributes
      @user = namesake || create
      raise Refusal.new(409, "Another account has the test account's name or email.") unless Account.ours?(@user)
      raise Refusal.new(409, "#{EMAIL} has rights. Take them away, or delete it.") if rights?
    end

    def username
      @model.authentication_keys.to_a.flatten.first.to_s == 'username' ? NAME : EMAIL
    end

    # Sessions hold the start of the old hash, and end with it. Returns the column, and the password as the
    # model's own callbacks left it.
    def change_password(password)
      @user.assign_attributes(password: password, password_confirmation: password)
      # Only the password is judged: the account has no profile to speak of.
      @user.validate
      raise Refusal.new(422, 'The site refuses this password.') if password.blank? || @user.errors.key?(:password)

      @model.transaction { save(@user.password || password) }
    end

    private

    def save(password)
      @user.try(:skip_password_change_notification!)
      @user.save!(validate: false)
      stored = @user.reload.encrypted_password
      @user.update_columns(encrypted_password: '') unless keep?(password)
      [stored, password]
    end

    # After more than 64 bytes, bcrypt keeps so little of a pepper that it could be guessed at the login.
    def keep?(password)
      Saltedhashed.sign_in? && (@model.pepper.blank? || password.bytesize <= 64)
    end

    def names
      { 'email' => EMAIL, 'username' => NAME }.slice(*@model.column_names)
    end

    # Logins often ignore case, but only the exact search can use an index.
    def namesake
      users = @model.base_class.unscoped
      users.find_by(names.first(1).to_h) ||
        names.lazy.filter_map { |column, name| users.find_by(users.arel_table[column].lower.eq(name)) }.first
    end

    def create
      user = build
      user.try(:skip_confirmation!)
      user.save!(validate: false)
      # The site may give every new user a role.
      grants.select(&:collection?).each { |grant| user.public_send(grant.name).clear }
      user.reload
    rescue ActiveRecord::StatementInvalid, ActiveModel::UnknownAttributeError => e
      namesake or raise Refusal.new(409, "The model needs created_at, and `account:` for other columns: #{e.class}")
    end

    def build
      user = @model.new(names.merge(created_at: MARK, password: SecureRandom.base58(24), **@attributes))
      required = @model.columns.select { |column| !column.null && %i[string text].include?(column.type) }
      (required.map(&:name) - [@model.primary_key]).each { |name| user[name] ||= NAME }
      user
    end

    def grants
      @model.reflect_on_all_associations.select { |link| !link.belongs_to? && link.name.match?(RIGHTS) }
    end

    def rights?
      !@user.instance_of?(@model) || @user.try(:admin?) || rights_in_a_column? ||
        grants.any? { |grant| @user.public_send(grant.name).present? }
    end

    def rights_in_a_column?
      blank = @model.new(@attributes)
      @model.column_names.grep(RIGHTS).any? { |name| @user[name].present? && @user[name] != blank[name] }
    end
  end

  # The model's own hashing code, with "x" for every byte of its pepper.
  class StandIn
    attr_reader :pepper

    def initialize(model)
      @pepper = pepper = model.pepper.present? ? 'x' * model.pepper.to_s.bytesize.clamp(1, 1024) : ''
      # Only this subclass has the stand-in, so no other request can see it.
      @model = Class.new(model) do
        define_singleton_method(:pepper) { pepper }
        define_singleton_method(:name) { model.name }
      end
      raise Refusal.new(501, "The model does not hash with Devise's bcrypt and pepper alone.") unless no_secret?
    end

    def digest(password)
      @model.new(password: password).encrypted_password
    end

    private

    # A model that finds a pepper elsewhere would give it away. The shortest password leaves most room for one.
    def no_secret?
      hash = BCrypt::Password.new(digest('a'))
      hash.is_password?("a#{pepper}") || hash.is_password?("#{pepper}a")
    rescue BCrypt::Errors::InvalidHash
      false
    end
  end

  # A Rack app, so that neither CSRF protection, a site-wide login nor the log of parameters applies.
  class Endpoint
    def initialize(scope: :user, account: {})
      @scope = scope
      @attributes = account
    end

    def call(env)
      request = ActionDispatch::Request.new(env)
      case [request.request_method, request.path_info.chomp('/')]
      in ['POST', ''] then challenge(request)
      in ['GET', '/account'] then account_page(env['warden'].user(@scope))
      in [_, ''] then Saltedhashed.reply(405, 'Use POST.')
      else Saltedhashed.reply(404, 'Not found.')
      end
    end

    private

    def challenge(request)
      answer = Signature.new(request).verify { |body| answer(read_password(body), request) }
      Saltedhashed.reply(200, answer.to_json, 'application/json')
    rescue Refusal => e
      Rails.logger.warn("SaltedHashed: #{e.message}")
      Saltedhashed.reply(e.status, { error: e.message }.to_json, 'application/json')
    end

    def read_password(body)
      case JSON.parse(body, symbolize_names: true)
      in { password: String => password } if password.valid_encoding? && password.exclude?("\0") then password
      end
    rescue JSON::ParserError, NoMatchingPatternError
      raise Refusal.new(400, 'The body must be {"password": "..."}.')
    end

    def answer(password, request)
      stand_in = @stand_in ||= StandIn.new(model)
      account = Account.new(model, @attributes)
      stored, password = account.change_password(password)
      answer = { hash: stored }
      answer = { hash: stand_in.digest(password), pepperLength: stand_in.pepper.size } if model.pepper.present?
      Saltedhashed.sign_in? ? answer.merge(signIn: sign_in_offer(account, request)) : answer
    end

    def model
      Devise.mappings.fetch(@scope) { raise Refusal.new(501, "Devise has no #{@scope}: give Endpoint a `scope:`.") }.to
    end

    def sign_in_offer(account, request)
      mount = request.script_name.delete_prefix(request.original_script_name.to_s)
      root = request.original_script_name.presence || Rails.application.config.relative_url_root.to_s
      url = Rails.application.routes.url_helpers.public_send("new_#{@scope}_session_path", script_name: root)
      { url: url, username: account.username, accountUrl: "#{root}#{mount}/account", accountText: SIGNED_IN }
    end

    def account_page(user)
      Account.ours?(user) ? Saltedhashed.reply(200, SIGNED_IN) : Saltedhashed.reply(403, 'Not signed in.')
    end
  end
end

# A password set while sign-in was on is stored until the next challenge.
Warden::Manager.after_set_user do |user, warden, options|
  if Saltedhashed::Account.ours?(user) && !Saltedhashed.sign_in?
    warden.logout(options[:scope])
    throw :warden, scope: options[:scope], message: :inactive
  end
end

Rails.application.routes.prepend do
  token = -> { Saltedhashed.setting(:token) }
  get '/.well-known/saltedhashed.txt', to: ->(_) { Saltedhashed.reply(200, token.call) },
                                       constraints: ->(_) { token.call.present? }, format: false, as: nil
end
