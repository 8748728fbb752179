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
# Set these in the environment, or in the credentials as saltedhashed.secret, .token, .sign_in and so on:
#
#   SALTEDHASHED_SECRET           the signing secret
#   SALTEDHASHED_TOKEN            the ownership token
#   SALTEDHASHED_SIGN_IN          true lets the test account sign in, to test the real login
#   SALTEDHASHED_WRONG_PASSWORDS  none, one or all: how many wrong passwords a check may try
#   SALTEDHASHED_OFFER            a JSON object that corrects our guess at the login, such as {"url": "/enter"}
#
# Endpoint.new takes `scope: :member` if the Devise scope is not :user, and `account: { role_id: 3 }` for required
# columns that this file cannot fill, or for a role that gives no rights.
module Saltedhashed
  SIGNED_IN = 'Signed in as the SaltedHashed test account.'

  # What Endpoint.new was given as `account:`.
  mattr_accessor :attributes, default: {}

  # Ends a request. SaltedHashed advises the owner by the code; the message is for the site's developer.
  class Refusal < StandardError
    STATUSES = {
      'bad-request' => 400, 'bad-signature' => 401, 'password-refused' => 422, 'no-secret' => 503, 'bad-setting' => 503,
      'account-taken' => 409, 'account-has-rights' => 409, 'account-disabled' => 409, 'account-not-made' => 409,
      'may-hold-pepper' => 501, 'login-disagrees' => 501, 'site-not-supported' => 501
    }.freeze

    def initialize(code, message)
      @code = code
      super(message)
    end

    def reply
      Saltedhashed.reply(STATUSES.fetch(@code), { code: @code, error: message }.to_json, 'application/json')
    end
  end

  def self.setting(name)
    value = ENV.fetch("SALTEDHASHED_#{name.upcase}") { Rails.application.credentials.dig(:saltedhashed, name) }
    value.is_a?(Hash) ? value.to_json : value.to_s.strip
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
      raise Refusal.new('no-secret', 'SALTEDHASHED_SECRET is not set to a signing secret.') if key.to_s.empty?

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
      raise Refusal.new('bad-signature', 'The signature is missing, wrong, too old or used.')
    end
  end

  # Devise has no rights of its own, so they are told by their names. This only reads.
  class Rights
    TITLES = %w[admin staff superuser moderator editor manager owner].freeze
    WORDS = /#{TITLES.join('|')}|role|group|permission|privilege|capabilit|access_level/i

    def initialize(user)
      @user = user
      @model = user.class
    end

    # The name of something that gives the user rights, or nil.
    def first
      @model.column_names.grep(WORDS).find { |name| in_column?(name) } || title || association
    end

    private

    def in_column?(name)
      value = @user[name]
      return false if value.blank?

      given = Saltedhashed.attributes.slice(name.to_sym, name.delete_suffix('_id').to_sym)
      value != @model.new(given)[name] || (given.empty? && doubtful_default?(name, value))
    end

    # A default such as "customer" is harmless. A default flag is not, and a role's id says nothing of its rights.
    def doubtful_default?(name, value)
      value == true || name.end_with?('_id') || value.to_s.match?(WORDS)
    end

    # One that takes an argument, as owner?(order) does, is about something else.
    def title
      TITLES.map { |title| "#{title}?" }.find do |name|
        @user.respond_to?(name) && [0, -1].include?(@user.method(name).arity) && @user.public_send(name)
      end
    end

    def association
      @model.reflect_on_all_associations.reject(&:belongs_to?).map(&:name).grep(WORDS)
            .find { |name| @user.public_send(name).present? }
    end
  end

  # What would let the test account in without its password.
  class Tokens
    COLUMNS = /(\A|_)(tokens?|api_key|jti)(_digest)?\z/
    ASSOCIATIONS = /(\A|_)(access|api|auth|authentication|refresh)_(grant|key|token)s?\z/

    def initialize(model)
      @model = model
    end

    def revoke(user)
      # Never nil, which a request with no token could match.
      columns = user.attributes.slice(*@model.column_names.grep(COLUMNS)).compact_blank
      user.update_columns(columns.transform_values { |old| replacement(old) }) if columns.any?
      associations.each { |link| user.association(link.name).scope.delete_all }
    end

    # Doorkeeper's tables do not say which model a token is for. The association does.
    def revocable?
      !defined?(::Doorkeeper) || associations.any? { |link| link.klass <= ::Doorkeeper.config.access_token_model }
    end

    private

    def replacement(old)
      case old
      when Hash then {}
      when /\A[\h-]{36}\z/ then SecureRandom.uuid
      when String then SecureRandom.base58(old.length)
      else old
      end
    end

    # Only rows that hold the user's own id. Those reached through a team or a role are other people's too.
    def associations
      @model.reflect_on_all_associations.select do |link|
        link.name.match?(ASSOCIATIONS) && %i[has_many has_one].include?(link.macro) && !link.through_reflection? &&
          link.active_record_primary_key == @model.primary_key
      end
    end
  end

  # The one user that this file writes to.
  class Account
    NAME = 'saltedhashed'
    EMAIL = 'saltedhashed@saltedhashed.invalid'
    # No user can choose or change their created_at, and this one is older than the web.
    MARK = Time.utc(1983, 5, 17, 4, 43, 29)
    # Earlier versions of this file used a time at which a real user may have signed up.
    EARLIER_MARK = Time.utc(2014, 1, 1, 1, 1, 1)

    def self.ours?(user)
      made = user.try(:created_at)
      made == MARK || (made == EARLIER_MARK && (user.try(:email) == EMAIL || user.try(:username) == NAME))
    end

    def initialize(model)
      @model = model
      @users = model.base_class.unscoped
      @user = find
    end

    def names
      columns(email: EMAIL, username: NAME)
    end

    # Undoes what the account, or a stranger at the login, has done since the last request.
    def reclaim
      return unless @user

      shut unless Saltedhashed.sign_in?
      @user.update_columns(columns(created_at: MARK, unconfirmed_email: nil, **Locks.lifting(@user)))
      Tokens.new(@model).revoke(@user)
      # Even if its own is taken, it must lose an address at which the password could be reset.
      @user.update_columns(taken? ? columns(email: SecureRandom.hex(8) + EMAIL) : names)
    end

    def prepare
      raise Refusal.new('account-taken', "Another user has the test account's name or email.") if taken?

      @user ||= create
      refuse_rights(@user)
      return unless Saltedhashed.sign_in? && !(@user.active_for_authentication? && @model.exists?(@user.id))

      raise Refusal.new('account-disabled', "#{EMAIL} is locked, deleted or not approved, so it cannot sign in.")
    end

    # Sessions hold the start of the old hash, and end with it. Yields a user in which nothing but the hash is new.
    # The password stands only if the block returns, and it is one to sign in with.
    def change_password(password)
      user = @users.find(@user.id)
      validate(password)
      @model.transaction do
        user.encrypted_password = save
        yield user
        raise ActiveRecord::Rollback unless keep?(password)
      end
      shut unless keep?(password)
    end

    private

    def columns(values)
      values.stringify_keys.slice(*@model.column_names)
    end

    # The names have an index, and created_at may not.
    def find
      names.lazy.map { |column, name| @users.find_by(column => name) }.find { |user| Account.ours?(user) } ||
        @users.find_by(created_at: MARK)
    end

    # Logins often ignore case.
    def taken?
      others = @users.where.not(@model.primary_key => @user&.id)
      names.any? { |key, name| @user.try(key) != name && others.where(@model.arel_table[key].lower.eq(name)).any? }
    end

    # No password matches an empty hash.
    def shut
      @user.update_columns(encrypted_password: '')
    end

    def create
      user = build
      @model.transaction do
        @users.insert!(user.attributes.slice(*user.changed))
        find.tap { |made| refuse_rights(made) }
      end
    rescue ActiveRecord::StatementInvalid, ActiveModel::UnknownAttributeError => e
      find or raise Refusal.new('account-not-made', "Give required columns in `account:`. #{e.message[/.*/]}")
    end

    # The callbacks before a create fill in ids and tokens. Those after it send a welcome or give a role, and the
    # block's false skips them.
    def build
      times = columns(created_at: MARK, updated_at: Time.current, confirmed_at: Time.current)
      user = @model.new(**names, **times, password: SecureRandom.base58(24), **Saltedhashed.attributes)
      required_texts.each { |name| user[name] ||= NAME }
      user.validate
      user.run_callbacks(:create) { false }
      user
    end

    def required_texts
      required = @model.columns.select { |column| !column.null && %i[string text].include?(column.type) }
      required.map(&:name) - [@model.primary_key]
    end

    def refuse_rights(user)
      right = user.instance_of?(@model) ? Rights.new(user).first : @model.inheritance_column
      return unless right

      raise Refusal.new('account-has-rights', "#{EMAIL} has or would get rights, by `#{right}`. Take them away, or " \
                                              'give a value with no rights in `account:`.')
    end

    # Only the password is judged: the account has no profile to speak of.
    def validate(password)
      @user.assign_attributes(password: password, password_confirmation: password)
      @user.validate
      return unless password.blank? || @user.errors.key?(:password)

      raise Refusal.new('password-refused', 'The site refuses this password.')
    end

    def save
      @user.try(:skip_password_change_notification!)
      @user.save!(validate: false)
      refuse_rights(@user.reload)
      @user.encrypted_password
    end

    # After more than 64 bytes, bcrypt keeps so little of a pepper that it could be guessed at the login.
    def keep?(password)
      Saltedhashed.sign_in? && password.bytesize <= 64
    end
  end

  # Decides which hash may leave the site.
  class Hasher
    def initialize(model)
      @pepper = (model.try(:argon2_options)&.dig(:secret) || model.pepper).to_s
      @stand_in = stand_in = 'x' * [@pepper.bytesize, 1024].min
      # Only this subclass has the stand-in, so no other request can see it.
      @model = Class.new(model) do
        define_singleton_method(:name) { model.name }
        define_singleton_method(:pepper) { stand_in }
        define_singleton_method(:argon2_options) { model.argon2_options.merge(secret: stand_in) }
      end
    end

    def answer(user, password)
      stored = user.encrypted_password.to_s
      refuse unless follows?(stored, password, @pepper)
      raise Refusal.new('login-disagrees', 'valid_password? refuses the hash.') unless user.valid_password?(password)

      @pepper.empty? ? { hash: stored } : with_stand_in(stored, password)
    end

    private

    def with_stand_in(stored, password)
      hash = @model.new(password: password).encrypted_password.to_s
      refuse unless follows?(hash, password, @stand_in) && scheme(hash) == scheme(stored)
      { hash: hash, pepperLength: @stand_in.size }
    end

    # Asks the hashing gems themselves, since the model may find another pepper anywhere.
    def follows?(hash, password, pepper)
      if BCrypt::Password.valid_hash?(hash)
        [password + pepper, pepper + password].uniq.any? { |text| BCrypt::Password.new(hash).is_password?(text) }
      elsif defined?(::Argon2) && ::Argon2::Password.valid_hash?(hash)
        ::Argon2::Password.verify_password(password, hash, pepper.presence)
      end
    end

    # The algorithm and its cost: all but the salt and the digest.
    def scheme(hash)
      hash.sub(%r{(\$[\w+/.]{11,})+\z}, '')
    end

    def refuse
      raise Refusal.new('may-hold-pepper', "The hash is not bcrypt or Argon2 of the password and Devise's pepper.")
    end
  end

  # How a check is to sign in: our guess, and the owner's corrections.
  class Offer
    FIELDS = { url: String, username: String, json: Hash, accountUrl: String, accountText: String }.freeze

    def initialize(mapping, names, request)
      @mapping = mapping
      @names = names
      @request = request
    end

    def to_h
      offer = guess.merge(corrections, wrong_passwords)
      refuse('Devise has no login page, so SALTEDHASHED_OFFER must give a url.') unless offer[:url]
      # Otherwise a real user would get a check's wrong passwords.
      refuse("The username in SALTEDHASHED_OFFER must be the test account's.") unless @names.value?(offer[:username])
      offer
    end

    private

    def guess
      mount = @request.script_name.delete_prefix(@request.original_script_name.to_s)
      url = Rails.application.routes.url_helpers.try("new_#{@mapping.name}_session_path", script_name: root)
      { url: url, username: username, accountUrl: "#{root}#{mount}/account", accountText: SIGNED_IN }
    end

    def root
      @request.original_script_name.presence || Rails.application.config.relative_url_root.to_s
    end

    def username
      @names[@mapping.to.authentication_keys.to_a.flatten.first.to_s] || @names.values.first
    end

    def corrections
      fields = JSON.parse(Saltedhashed.setting(:offer).presence || '{}', symbolize_names: true)
      return fields if fields.is_a?(Hash) && fields.all? { |name, value| FIELDS[name] == value.class }

      refuse("SALTEDHASHED_OFFER must be an object with some of #{FIELDS.keys.to_sentence}.")
    rescue JSON::ParserError
      refuse('SALTEDHASHED_OFFER is not JSON.')
    end

    def wrong_passwords
      value = Saltedhashed.setting(:wrong_passwords)
      refuse('SALTEDHASHED_WRONG_PASSWORDS must be none, one or all.') unless ['', 'none', 'one', 'all'].include?(value)
      { wrongPasswords: value }.compact_blank
    end

    def refuse(message)
      raise Refusal.new('bad-setting', message)
    end
  end

  # A Rack app, so that neither CSRF protection, a site-wide login nor the log of parameters applies.
  class Endpoint
    def initialize(scope: :user, account: {})
      @scope = scope
      Saltedhashed.attributes = account.symbolize_keys
    end

    def call(env)
      request = ActionDispatch::Request.new(env)
      case [request.request_method, request.path_info.chomp('/')]
      in ['POST', ''] then challenge(request)
      in ['GET', '/account'] then account_page(env['warden'].authenticate(scope: @scope))
      in [_, ''] then Saltedhashed.reply(405, 'Use POST.')
      else Saltedhashed.reply(404, 'Not found.')
      end
    end

    private

    def challenge(request)
      answer = Signature.new(request).verify { |body| answer(body, request) }
      Saltedhashed.reply(200, answer.to_json, 'application/json')
    rescue Refusal => e
      Rails.logger.warn("SaltedHashed: #{e.message}")
      e.reply
    end

    # The account is reclaimed first, so that no refusal leaves it open.
    def answer(body, request)
      account = Account.new(mapping.to).tap(&:reclaim)
      password = read_password(body)
      answer = Saltedhashed.sign_in? ? { signIn: offer(account, request) } : {}
      account.prepare
      account.change_password(password) { |user| answer.update(hasher.answer(user, password)) }
      answer
    end

    def read_password(body)
      case JSON.parse(body, symbolize_names: true)
      in { password: String => password } if password.valid_encoding? && password.exclude?("\0") then password
      end
    rescue JSON::ParserError, NoMatchingPatternError
      raise Refusal.new('bad-request', 'The body must be {"password": "..."}.')
    end

    def mapping
      mapping = Devise.mappings[@scope]
      return mapping if (%w[created_at encrypted_password] - mapping&.to.try(:column_names).to_a).empty?

      raise Refusal.new('site-not-supported', '`scope:` must name a model with created_at and encrypted_password.')
    end

    def hasher
      @hasher ||= Hasher.new(mapping.to)
    end

    def offer(account, request)
      return Offer.new(mapping, account.names, request).to_h if Tokens.new(mapping.to).revocable?

      raise Refusal.new('site-not-supported', "Sign-in needs the model's `has_many :access_tokens` for Doorkeeper.")
    end

    def account_page(user)
      Account.ours?(user) ? Saltedhashed.reply(200, SIGNED_IN) : Saltedhashed.reply(403, 'Not signed in.')
    end
  end

  # For :lockable. A lock that came before the last allowed attempt is an administrator's, and stays.
  module Locks
    # The columns that clear the failures, and a lock that they caused.
    def self.lifting(user)
      return {} unless user.is_a?(self) && user.lock_strategy_enabled?(:failed_attempts)

      { failed_attempts: 0, locked_at: (user.locked_at if user.failed_attempts.to_i < user.class.maximum_attempts) }
    end

    # Devise would go on counting, until an administrator's lock looked like a stranger's.
    def increment_failed_attempts
      super unless Account.ours?(self) && access_locked?
    end

    # Devise itself never locks a locked account, so this call is an administrator's.
    def lock_access!(*)
      self.failed_attempts = 0 if Account.ours?(self) && access_locked?
      super
    end
  end

  # The test account's address does not exist, so its mail would only bounce.
  module MailInterceptor
    def self.delivering_email(mail)
      mail.perform_deliveries = false if mail.destinations == [Account::EMAIL]
    end
  end
end

Devise::Models::Lockable.prepend(Saltedhashed::Locks)
ActiveSupport.on_load(:action_mailer) { register_interceptor(Saltedhashed::MailInterceptor) }

# A password set earlier is still stored when sign-in is turned off, or the account gains rights.
Warden::Manager.after_set_user do |user, warden, options|
  if Saltedhashed::Account.ours?(user) && (!Saltedhashed.sign_in? || Saltedhashed::Rights.new(user).first)
    warden.logout(options[:scope])
    throw :warden, scope: options[:scope], message: :inactive
  end
end

Rails.application.routes.prepend do
  token = -> { Saltedhashed.setting(:token) }
  get '/.well-known/saltedhashed.txt', to: ->(_) { Saltedhashed.reply(200, token.call) },
                                       constraints: ->(_) { token.call.present? }, format: false, as: nil
end
