<?php
/**
 * Plugin Name:       SaltedHashed
 * Description:       Proves that this site stores passwords properly, through one test account that has no rights.
 * Version:           1.0.0
 * Requires at least: 6.1
 * Requires PHP:      7.4
 * License:           MIT
 * Network:           true
 * Update URI:        false
 *
 * @package SaltedHashed
 */

namespace SaltedHashed;

defined( 'ABSPATH' ) || exit;

const LOGIN     = 'saltedhashed';
const MARK      = '_saltedhashed_test_account';
const SIGNED_IN = 'Signed in as the SaltedHashed test account.';

require_once __DIR__ . '/settings.php';

add_action( 'wp_loaded', __NAMESPACE__ . '\route' );
add_filter( 'authenticate', __NAMESPACE__ . '\guard_sign_in', PHP_INT_MAX );
register_activation_hook( __FILE__, fn() => register_uninstall_hook( __FILE__, __NAMESPACE__ . '\delete_settings' ) );
register_deactivation_hook( __FILE__, __NAMESPACE__ . '\retire_account' );

// Only the page in route() honours the account's session. To the rest of the site it is a visitor.
add_filter( 'determine_current_user', fn( $id ) => is_ours( $id ) ? false : $id, PHP_INT_MAX );
add_filter( 'allow_password_reset', fn( $allow, $id ) => is_ours( $id ) ? false : $allow, 10, 2 );

/** Answers at three addresses. A query string needs neither pretty permalinks nor an open REST API. */
function route(): void {
	$page = filter_input( INPUT_GET, 'saltedhashed' );
	if ( 'hash' === $page ) {
		[ $status, $body ] = answer( (string) file_get_contents( 'php://input', false, null, 0, 4096 ) );
		forbid_caching();
		wp_send_json( 200 === $status ? $body : array( 'error' => $body ), $status );
	} elseif ( 'account' === $page ) {
		$id = wp_validate_auth_cookie( '', 'logged_in' );
		is_ours( $id ) && may_sign_in( $id ) ? send_text( 200, SIGNED_IN ) : send_text( 403, 'Not signed in.' );
	} elseif ( '/.well-known/saltedhashed.txt' === server( 'REQUEST_URI' ) && setting( 'token' ) ) {
		send_text( 200, setting( 'token' ) );
	}
}

/**
 * Verifies a request as Standard Webhooks describes, and lets one through at a time.
 *
 * @param string $body The request's body.
 * @return array A status, and the answer or the reason for refusing.
 */
function answer( string $body ): array {
	global $wpdb;

	$key = base64_decode( preg_replace( '/^whsec_/', '', setting( 'secret' ) ), true );
	if ( ! $key ) {
		return array( 503, 'The signing secret is not set.' );
	}
	$id        = server( 'HTTP_WEBHOOK_ID' );
	$timestamp = server( 'HTTP_WEBHOOK_TIMESTAMP' );
	$expected  = 'v1,' . base64_encode( hash_hmac( 'sha256', "$id.$timestamp.$body", $key, true ) );
	$offered   = explode( ' ', server( 'HTTP_WEBHOOK_SIGNATURE' ) );
	if ( ! array_filter( $offered, fn( $one ) => hash_equals( $expected, $one ) ) || abs( time() - (int) $timestamp ) > 300 ) {
		return array( 401, 'The signature is missing, wrong or too old.' );
	}

	// The lock is the database's, so it spans servers and ends with the connection.
	$lock = 'saltedhashed_' . md5( DB_NAME . $wpdb->users );
	if ( ! $wpdb->get_var( $wpdb->prepare( 'SELECT GET_LOCK(%s, 10)', $lock ) ) ) {
		return array( 503, 'The database gave no lock.' );
	}
	try {
		if ( ! is_first_use( $id ) ) {
			return array( 401, 'This request has been answered already.' );
		}
		$password = json_decode( $body, true )['password'] ?? null;
		if ( ! is_string( $password ) || '' === trim( $password ) ) {
			return array( 422, 'The body holds no password.' );
		}
		$answer = without_mail( fn() => store_and_read( $password ) );
		update_site_option( 'saltedhashed_problem', 200 === $answer[0] ? '' : $answer[1] );
		return $answer;
	} finally {
		$wpdb->query( $wpdb->prepare( 'SELECT RELEASE_LOCK(%s)', $lock ) );
	}
}

/**
 * Remembers a request for as long as its signature is good. A transient could be dropped sooner.
 *
 * @param string $id The request's webhook-id.
 */
function is_first_use( string $id ): bool {
	$seen = array_filter( get_site_option( 'saltedhashed_seen', array() ), fn( $at ) => $at >= time() - 600 );
	$key  = hash( 'sha256', $id );
	return ! isset( $seen[ $key ] ) && update_site_option( 'saltedhashed_seen', $seen + array( $key => time() ) );
}

/**
 * Gives the test account a password, and reads back what the database holds.
 *
 * @param string $typed The password as a user would type it.
 * @return array A status, and the answer or the reason for refusing.
 */
function store_and_read( string $typed ): array {
	global $wpdb;

	$id = username_exists( LOGIN );
	$id = $id ? $id : create_account();
	if ( is_wp_error( $id ) ) {
		return array( 409, 'The test account could not be made: ' . $id->get_error_message() );
	}
	if ( ! is_ours( $id ) || has_rights( $id ) ) {
		return array( 409, 'The user "saltedhashed" was not made by this plugin, or has gained rights, so it is left alone. If nobody uses it, delete it.' );
	}

	// WordPress's forms hash the password trimmed, and with the slashes that it adds to all input.
	$password = trim( wp_slash( $typed ) );
	set_password( $id, $password );
	$hash = (string) $wpdb->get_var( $wpdb->prepare( "SELECT user_pass FROM $wpdb->users WHERE ID = %d", $id ) );

	$answer = array( 'hash' => $hash );
	if ( may_sign_in( $id ) ) {
		$account_url      = home_url( '/?saltedhashed=account' );
		$answer['signIn'] = array(
			'url'         => wp_login_url( $account_url ),
			'username'    => LOGIN,
			'accountUrl'  => $account_url,
			'accountText' => SIGNED_IN,
		);
	} else {
		set_password( $id, random_password() );
	}
	return follows_from( $password, $hash )
		? array( 200, $answer )
		: array( 501, 'The stored hash does not follow from the password alone. It may hold a pepper, so it is not sent.' );
}

/**
 * Whether a hash holds no secret. Another plugin may add a pepper, which chosen passwords would reveal.
 *
 * @param string $password What was hashed.
 * @param string $hash     What was stored.
 */
function follows_from( string $password, string $hash ): bool {
	if ( str_starts_with( $hash, '$wp$' ) ) {
		return password_verify( base64_encode( hash_hmac( 'sha384', $password, 'wp-sha384', true ) ), substr( $hash, 3 ) );
	}
	if ( str_starts_with( $hash, '$P$' ) ) {
		require_once ABSPATH . WPINC . '/class-phpass.php';
		return ( new \PasswordHash( 8, true ) )->CheckPassword( $password, $hash );
	}
	return password_verify( $password, $hash )
		|| in_array( $hash, array( $password, md5( $password ), sha1( $password ), hash( 'sha256', $password ) ), true );
}

/**
 * Makes the test account.
 *
 * @return int|\WP_Error Its ID.
 */
function create_account() {
	// To other plugins it is then like a user from before their time: no role, no welcome, no address to confirm.
	remove_all_actions( 'user_register' );
	return wp_insert_user(
		array(
			'user_login'   => LOGIN,
			'user_email'   => 'saltedhashed@saltedhashed.invalid',
			'user_pass'    => random_password(),
			'display_name' => 'SaltedHashed test account',
			'role'         => '',
			'meta_input'   => array( MARK => '1' ),
		)
	);
}

/** Leaves the account with a password that nobody knows, since guard_sign_in() is about to go. */
function retire_account(): void {
	$id = username_exists( LOGIN );
	if ( is_ours( $id ) && ! has_rights( $id ) ) {
		without_mail( fn() => set_password( $id, random_password() ) );
	}
}

/**
 * Keeps the test account out, unless sign-in is on and it comes through a login form.
 *
 * @param \WP_User|\WP_Error|null $user The verdict so far.
 * @return \WP_User|\WP_Error|null
 */
function guard_sign_in( $user ) {
	if ( $user instanceof \WP_User && is_ours( $user->ID ) && ( ! may_sign_in( $user->ID ) || defined( 'XMLRPC_REQUEST' ) ) ) {
		return new \WP_Error( 'saltedhashed', 'The SaltedHashed test account may not sign in.' );
	}
	return $user;
}

/**
 * Whether this plugin made a user.
 *
 * @param int|false $id The user, if any.
 */
function is_ours( $id ): bool {
	return $id && get_user_meta( $id, MARK, true );
}

/**
 * Whether a user has a role or a capability on any site that shares this table of users.
 *
 * @param int $id The user.
 */
function has_rights( int $id ): bool {
	$keys = preg_grep( '/capabilities$/', array_keys( get_user_meta( $id ) ) );
	return is_super_admin( $id ) || array_filter( $keys, fn( $key ) => get_user_meta( $id, $key, true ) );
}

/**
 * Whoever has the signing secret can know the account's password, so rights end its sign-in too.
 *
 * @param int $id The test account.
 */
function may_sign_in( int $id ): bool {
	return 'true' === setting( 'sign_in' ) && ! has_rights( $id );
}

/**
 * Sets a password as the reset form does, and ends the user's sessions.
 *
 * @param int    $id       The test account.
 * @param string $password The new password.
 */
function set_password( int $id, string $password ): void {
	wp_set_password( $password, $id );
	\WP_Session_Tokens::get_instance( $id )->destroy_all();
}

/** Unlike wp_generate_password(), this passes through no filter. */
function random_password(): string {
	return bin2hex( random_bytes( 24 ) );
}

/**
 * Drops the mail that other plugins send about a new user or password.
 *
 * @param callable $work What to run.
 * @return mixed What it returns.
 */
function without_mail( callable $work ) {
	$drop = fn() => true;
	add_filter( 'pre_wp_mail', $drop, PHP_INT_MIN );
	try {
		return $work();
	} finally {
		remove_filter( 'pre_wp_mail', $drop, PHP_INT_MIN );
	}
}

/**
 * Reads a part of the request.
 *
 * @param string $name Its key in $_SERVER.
 */
function server( string $name ): string {
	// phpcs:ignore WordPress.Security.ValidatedSanitizedInput.InputNotSanitized -- Only compared and hashed.
	return wp_unslash( $_SERVER[ $name ] ?? '' );
}

/** Tells browsers, proxies and caching plugins not to keep this response. */
function forbid_caching(): void {
	defined( 'DONOTCACHEPAGE' ) || define( 'DONOTCACHEPAGE', true );
	nocache_headers();
}

/**
 * Ends the request with a line of text.
 *
 * @param int    $status The HTTP status.
 * @param string $text   The line.
 */
function send_text( int $status, string $text ): void {
	forbid_caching();
	header( 'Content-Type: text/plain; charset=utf-8', true, $status );
	exit( esc_html( $text ) . "\n" );
}
