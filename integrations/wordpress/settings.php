<?php
/**
 * The plugin's settings, and their page. A network has one set, since its sites share their users.
 *
 * @package SaltedHashed
 */

namespace SaltedHashed;

defined( 'ABSPATH' ) || exit;

add_action( is_multisite() ? 'network_admin_menu' : 'admin_menu', __NAMESPACE__ . '\add_settings_page' );

/**
 * Reads a setting. A constant in wp-config.php or an environment variable outranks the page.
 *
 * @param string $name `secret`, `token`, `sign_in`, `wrong_passwords` or `offer`.
 */
function setting( string $name ): string {
	return fixed_setting( $name ) ?? (string) get_site_option( "saltedhashed_$name" );
}

/**
 * Reads a constant or environment variable, such as SALTEDHASHED_SECRET.
 *
 * @param string $name `secret`, `token`, `sign_in`, `wrong_passwords` or `offer`.
 */
function fixed_setting( string $name ): ?string {
	$name = 'SALTEDHASHED_' . strtoupper( $name );
	if ( defined( $name ) ) {
		return is_string( constant( $name ) ) ? constant( $name ) : ( constant( $name ) ? wp_json_encode( constant( $name ) ) : '' );
	}
	return getenv( $name ) ? getenv( $name ) : null;
}

/** Whether the owner lets checks try the login. */
function is_sign_in_on(): bool {
	return 'true' === setting( 'sign_in' );
}

/** The test account is not deleted, because deleting a user deletes whatever was assigned to it. */
function delete_settings(): void {
	foreach ( array( 'secret', 'token', 'sign_in', 'wrong_passwords', 'offer', 'seen', 'problem' ) as $name ) {
		delete_site_option( "saltedhashed_$name" );
	}
}

/** Puts the page under Settings. */
function add_settings_page(): void {
	[ $parent, $capability ] = is_multisite()
		? array( 'settings.php', 'manage_network_options' )
		: array( 'options-general.php', 'manage_options' );
	add_submenu_page( $parent, 'SaltedHashed', 'SaltedHashed', $capability, 'saltedhashed', __NAMESPACE__ . '\show_settings' );
}

/**
 * Saves the form. The Settings API would not do for a network.
 *
 * @return string[] The kind of notice to show, and its text.
 */
function save_settings(): array {
	check_admin_referer( 'saltedhashed' );
	$secret = sanitize_text_field( wp_unslash( $_POST['secret'] ?? '' ) );
	$token  = sanitize_text_field( wp_unslash( $_POST['token'] ?? '' ) );
	if ( ! preg_match( '#^(whsec_[A-Za-z0-9+/]{32,}={0,2})?$#', $secret ) ) {
		return array( 'error', 'Nothing was saved. Paste the whole signing secret, which starts with whsec_.' );
	}
	if ( ! preg_match( '/^(?!whsec_)[\w=-]*$/', $token ) ) {
		return array( 'error', 'Nothing was saved. That is not an ownership token. Take care not to paste the secret there: the token is public.' );
	}

	$values = array(
		'secret'          => $secret ? $secret : setting( 'secret' ),
		'token'           => $token,
		'sign_in'         => isset( $_POST['sign_in'] ) ? 'true' : 'false',
		'wrong_passwords' => (string) filter_input( INPUT_POST, 'wrong_passwords' ),
		'offer'           => trim( (string) filter_input( INPUT_POST, 'offer' ) ),
	);
	$offer  = offer( $values['offer'], $values['wrong_passwords'] );
	if ( is_wp_error( $offer ) ) {
		return array( 'error', 'Nothing was saved. ' . $offer->get_error_message() );
	}
	foreach ( $values as $name => $value ) {
		if ( null === fixed_setting( $name ) ) {
			update_site_option( "saltedhashed_$name", $value );
		}
	}
	if ( ! is_sign_in_on() ) {
		retire_account();
	}
	return array( 'success', 'Settings saved.' );
}

/** Shows the page. The secret is never sent back to the browser. */
function show_settings(): void {
	$problem         = get_site_option( 'saltedhashed_problem' );
	[ $kind, $text ] = 'POST' === server( 'REQUEST_METHOD' )
		? save_settings()
		: array( 'warning', $problem ? "The last check got no hash. $problem" : '' );
	?>
	<div class="wrap">
		<h1>SaltedHashed</h1>
		<?php if ( $text ) : ?>
			<div class="notice notice-<?php echo esc_attr( $kind ); ?>"><p><?php echo esc_html( $text ); ?></p></div>
		<?php endif; ?>
		<p>Checks set the password of one user, <code>saltedhashed</code>, who has no role. Nobody else's password or hash is sent.</p>
		<form method="post">
			<?php wp_nonce_field( 'saltedhashed' ); ?>
			<table class="form-table" role="presentation">
				<tr>
					<th scope="row"><label for="secret">Signing secret</label></th>
					<td>
						<input id="secret" name="secret" type="password" class="regular-text code" autocomplete="new-password" <?php disabled( null !== fixed_setting( 'secret' ) ); ?>>
						<p class="description"><?php echo setting( 'secret' ) ? 'A secret is set. Leave this empty to keep it.' : 'Copy it from your site’s set-up page at SaltedHashed.'; ?></p>
					</td>
				</tr>
				<tr>
					<th scope="row"><label for="token">Ownership token</label></th>
					<td>
						<input id="token" name="token" type="text" class="regular-text code" value="<?php echo esc_attr( setting( 'token' ) ); ?>" <?php disabled( null !== fixed_setting( 'token' ) ); ?>>
						<p class="description">Served at <code>/.well-known/saltedhashed.txt</code>. If that address does not reach WordPress, as in a subfolder or with plain permalinks, use the DNS record.</p>
					</td>
				</tr>
				<tr>
					<th scope="row">Sign-in</th>
					<td>
						<label><input name="sign_in" type="checkbox" <?php checked( is_sign_in_on() ); ?> <?php disabled( null !== fixed_setting( 'sign_in' ) ); ?>> Let the test account sign in</label>
						<p class="description">Each check then tries your real login, with the right password and with a wrong one.</p>
					</td>
				</tr>
				<tr>
					<th scope="row"><label for="wrong_passwords">Wrong passwords</label></th>
					<td>
						<select id="wrong_passwords" name="wrong_passwords" <?php disabled( null !== fixed_setting( 'wrong_passwords' ) ); ?>>
							<option value="">one</option>
							<option <?php selected( setting( 'wrong_passwords' ), 'none' ); ?>>none</option>
							<option <?php selected( setting( 'wrong_passwords' ), 'all' ); ?>>all</option>
						</select>
						<p class="description">How many kinds a check may try. With none, sign-in is never verified; choose it if a security plugin locks checks out.</p>
					</td>
				</tr>
				<tr>
					<th scope="row"><label for="offer">Sign-in offer</label></th>
					<td>
						<input id="offer" name="offer" type="text" class="large-text code" value="<?php echo esc_attr( setting( 'offer' ) ); ?>" <?php disabled( null !== fixed_setting( 'offer' ) ); ?>>
						<p class="description">Usually empty. For a login on another page, or one that takes only addresses: <code>{"url": "/my-account/", "username": "<?php echo esc_html( EMAIL ); ?>"}</code></p>
					</td>
				</tr>
				<tr>
					<th scope="row">Endpoint path</th>
					<td>
						<code id="endpoint"><?php echo esc_html( wp_make_link_relative( home_url( '/?saltedhashed=hash' ) ) ); ?></code>
						<p class="description">Enter this at SaltedHashed.</p>
					</td>
				</tr>
			</table>
			<p class="description">A field is greyed out when a <code>SALTEDHASHED_</code> constant or environment variable sets it.</p>
			<?php submit_button(); ?>
		</form>
	</div>
	<?php
}
