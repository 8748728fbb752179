# frozen_string_literal: true

# If your site has a pepper, never answer with a hash made with it: with bcrypt, whoever can call
# this endpoint could read the pepper byte by byte. Hash with a stand-in, one "x" for each byte of
# the pepper, and give that count as "pepperLength" beside "hash". If the real one has been in an
# answer, treat it as known to all who have held the signing secret, and replace both.

# Tells SaltedHashed what the database would hold for a password.
class SaltedhashedController < ActionController::API
  KEY = ENV.fetch('SALTEDHASHED_SECRET', '').delete_prefix('whsec_').unpack1('m0')

  before_action :require_secret, :verify_signature, :read_password, except: :token

  # Proves that the site is yours.
  def token
    token = ENV.fetch('SALTEDHASHED_TOKEN', '')
    token.empty? ? head(404) : render(plain: token)
  end

  def create
    User.transaction(requires_new: true) do
      user = User.create!(email: "saltedhashed-#{SecureRandom.uuid}@example.com", password: @password)
      render json: { hash: user.reload.password_digest }
      raise ActiveRecord::Rollback
    end
  rescue ActiveRecord::RecordInvalid
    refuse 422, 'password-refused', 'Sign-up refuses this password.'
  end

  private

  def refuse(status, code, error)
    render json: { code: code, error: error }, status: status
  end

  # Anyone can sign with an empty key.
  def require_secret
    refuse 503, 'no-secret', 'SALTEDHASHED_SECRET is not set.' if KEY.empty?
  end

  # Standard Webhooks: an HMAC of "id.timestamp.body", good for five minutes.
  def verify_signature
    id, timestamp, signatures = %w[id timestamp signature].map { |name| request.headers["webhook-#{name}"].to_s.b }
    return if recent?(timestamp) && signed?([id, timestamp, request.raw_post.to_s.b].join('.'), signatures)

    refuse 401, 'bad-signature', 'The signature is missing, wrong or too old.'
  end

  def read_password
    JSON.parse(request.raw_post, symbolize_names: true) => { password: String => password }
    @password = password
  rescue JSON::ParserError, NoMatchingPatternError
    refuse 400, 'bad-request', 'The body is not a challenge.'
  end

  def recent?(timestamp)
    (Time.now.to_i - timestamp.to_i).abs <= 300
  end

  def signed?(content, signatures)
    expected = "v1,#{OpenSSL::HMAC.base64digest('SHA256', KEY, content)}"
    signatures.split.any? { |signature| ActiveSupport::SecurityUtils.secure_compare(signature, expected) }
  end
end
