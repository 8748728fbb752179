<?php
/**
 * Plugin Name:       SaltedHashed
 * Description:       Proves that this site stores passwords properly, through one test account that has no rights.
 * Version:           1.1.0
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

const SIGNED_IN = 'Signed in as the SaltedHashed test account.';
const STATUSES  = array(
	'bad-request'        => 400,
	'bad-signature'      => 401,
	'account-taken'      => 409,
	'account-has-rights' => 409,
	'account-disabled'   => 409,
	'account-not-made'   => 409,
	'password-refused'   => 422,
	'may-hold-pepper'    => 501,
	'login-disagrees'    => 501,
	'site-not-supported' => 501,
	'no-secret'          => 503,
	'bad-setting'        => 503,
);

require_once __DIR__ . '/account.php';
require_once __DIR__ . '/settings.php';

add_action( 'wp_loaded', __NAMESPACE__ . '\route' );
register_activation_hook( __FILE__, fn() => register_uninstall_hook( __FILE__, __NAMESPACE__ . '\delete_settings' ) );
register_deactivation_hook( __FILE__, __NAMESPACE__ . '\retire_account' );

/** Answers at three addresses. A query string needs neither pretty permalinks nor an open REST API. */
function route(): void {
	$page = filter_input( INPUT_GET, 'saltedhashed' );
	if ( 'hash' === $page ) {
		$answer = answer( (string) file_get_contents( 'php://input', false, null, 0, 4096 ) );
		forbid_caching();
		is_wp_error( $answer ) ? send_refusal( $answer ) : wp_send_json( $answer, 200 );
	} elseif ( 'account' === $page ) {
		// This reads the cookie as it was sent, before hide_cookies().
		$id = wp_validate_auth_cookie( (string) filter_input( INPUT_COOKIE, LOGGED_IN_COOKIE ), 'logged_in' );
		is_ours( $id ) && may_sign_in( $id ) ? send_text( 200, SIGNED_IN ) : send_text( 403, 'Not signed in.' );
	} elseif ( '/.well-known/saltedhashed.txt' === server( 'REQUEST_URI' ) && setting( 'token' ) ) {
		send_text( 200, setting( 'token' ) );
	}
}

/**
 * Verifies a request as Standard Webhooks describes, and lets one through at a time.
 *
 * @param string $body The request's body.
 * @return array|\WP_Error The answer, or the reason for refusing.
 */
function answer( string $body ) {
	global $wpdb;

	$key = base64_decode( preg_replace( '/^whsec_/', '', setting( 'secret' ) ), true );
	if ( ! $key ) {
		return new \WP_Error( 'no-secret', 'The signing secret is not set.' );
	}
	$id        = server( 'HTTP_WEBHOOK_ID' );
	$timestamp = server( 'HTTP_WEBHOOK_TIMESTAMP' );
	$expected  = 'v1,' . base64_encode( hash_hmac( 'sha256', "$id.$timestamp.$body", $key, true ) );
	$offered   = explode( ' ', server( 'HTTP_WEBHOOK_SIGNATURE' ) );
	if ( ! array_filter( $offered, fn( $one ) => hash_equals( $expected, $one ) ) || abs( time() - (int) $timestamp ) > 300 ) {
		return new \WP_Error( 'bad-signature', 'The signature is missing, wrong or too old.' );
	}

	// The lock is the database's, so it spans servers and ends with the connection.
	$lock = 'saltedhashed_' . md5( DB_NAME . $wpdb->users );
	if ( ! $wpdb->get_var( $wpdb->prepare( 'SELECT GET_LOCK(%s, 10)', $lock ) ) ) {
		return new \WP_Error( 'site-not-supported', 'The database gave no lock.' );
	}
	try {
		if ( ! is_first_use( $id ) ) {
			return new \WP_Error( 'bad-signature', 'This request has been answered already.' );
		}
		$answer = without_mail( fn() => take_challenge( $body ) );
		update_site_option( 'saltedhashed_problem', is_wp_error( $answer ) ? $answer->get_error_message() : '' );
		return $answer;
	} finally {
		if ( ! is_sign_in_on() ) {
			retire_account();
		}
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
 * @param string $body The request's body.
 * @return array|\WP_Error The answer, or the reason for refusing.
 */
function take_challenge( string $body ) {
	global $wpdb;

	revoke_access();
	$offer = offer( setting( 'offer' ), setting( 'wrong_passwords' ) );
	if ( is_wp_error( $offer ) ) {
		return $offer;
	}
	$typed = json_decode( $body, true )['password'] ?? null;
	if ( ! is_string( $typed ) ) {
		return new \WP_Error( 'bad-request', 'The body must be {"password": "..."}.' );
	}
	if ( '' === trim( $typed ) || str_contains( $typed, "\0" ) ) {
		return new \WP_Error( 'password-refused', 'The password is empty, or holds a null byte.' );
	}
	$id = ready_account( $offer['username'] );
	if ( is_wp_error( $id ) ) {
		return $id;
	}

	// WordPress's forms hash the password trimmed, and with the slashes that it adds to all input.
	$password = trim( wp_slash( $typed ) );
	wp_set_password( $password, $id );
	$hash = (string) $wpdb->get_var( $wpdb->prepare( "SELECT user_pass FROM $wpdb->users WHERE ID = %d", $id ) );

	if ( ! follows_from( $password, $hash ) ) {
		return new \WP_Error( 'may-hold-pepper', 'The stored hash does not follow from the password alone. It may hold a pepper, so it is not sent.' );
	}
	$objection = objection_of_login( $id, $offer['username'], $password, $hash );
	if ( $objection ) {
		$code = preg_match( '/spammer|disabled|banned|suspended/', $objection ) ? 'account-disabled' : 'login-disagrees';
		return new \WP_Error( $code, "The login does not let the test account in by its stored hash: $objection." );
	}
	return array( 'hash' => $hash ) + ( is_sign_in_on() ? array( 'signIn' => $offer ) : array() );
}

/**
 * Describes how to try the login: WordPress's own, with the owner's corrections on top.
 *
 * @param string $corrections     A JSON object, or nothing.
 * @param string $wrong_passwords How many wrong passwords the site can bear, or nothing.
 * @return array|\WP_Error
 */
function offer( string $corrections, string $wrong_passwords ) {
	if ( ! in_array( $wrong_passwords, array( '', 'none', 'one', 'all' ), true ) ) {
		return new \WP_Error( 'bad-setting', 'SALTEDHASHED_WRONG_PASSWORDS must be none, one or all.' );
	}
	$account_url = home_url( '/?saltedhashed=account' );
	$guess       = array(
		'url'         => wp_login_url( $account_url ),
		'username'    => LOGIN,
		'accountUrl'  => $account_url,
		'accountText' => SIGNED_IN,
	);

	$own      = json_decode( '' === $corrections ? '{}' : $corrections );
	$is_unfit = fn( $value, $name ) => ! ( 'json' === $name ? is_object( $value ) : isset( $guess[ $name ] ) && is_string( $value ) );
	if ( ! is_object( $own ) || array_filter( (array) $own, $is_unfit, ARRAY_FILTER_USE_BOTH ) ) {
		return new \WP_Error( 'bad-setting', 'The sign-in offer must be a JSON object, with any of url, username, json, accountUrl and accountText.' );
	}
	// Any other name would bring a check's wrong passwords to a real user.
	if ( ! in_array( $own->username ?? LOGIN, array( LOGIN, EMAIL ), true ) ) {
		return new \WP_Error( 'bad-setting', 'The username in the sign-in offer must be ' . LOGIN . ' or ' . EMAIL . '.' );
	}
	return (array) $own + $guess + array_filter( array( 'wrongPasswords' => $wrong_passwords ) );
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
 * Puts the password to the login's own filters, and watches that they check it against this very hash.
 *
 * @param int    $id       The test account.
 * @param string $username What a check would sign in as.
 * @param string $password Its password.
 * @param string $hash     What was stored.
 * @return string Empty if the login accepts it.
 */
function objection_of_login( int $id, string $username, string $password, string $hash ): string {
	$checked = false;
	add_filter(
		'check_password',
		function ( $matches, $typed, $stored ) use ( &$checked, $password, $hash ) {
			$checked = $checked || ( $matches && $typed === $password && $stored === $hash );
			return $matches;
		},
		PHP_INT_MAX,
		3
	);
	remove_filter( 'authenticate', __NAMESPACE__ . '\guard_sign_in', PHP_INT_MAX );
	leave_failure_uncounted();
	$user = apply_filters( 'authenticate', null, $username, $password );

	if ( ! is_wp_error( $user ) ) {
		return $checked && $user instanceof \WP_User && $user->ID === $id ? '' : 'it goes by something else';
	}
	// A CAPTCHA or a locked address turns this request away whatever the password, so only the hash can be checked.
	$codes = implode( ', ', preg_grep( '/captcha|turnstile|too_many_retries|blacklisted/i', $user->get_error_codes(), PREG_GREP_INVERT ) );
	if ( $codes ) {
		return "it says $codes";
	}
	return wp_check_password( $password, $hash, $id ) ? '' : 'wp_check_password() refuses it';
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
 * Ends the request with a code for SaltedHashed, and a text for the site's developer.
 *
 * @param \WP_Error $refusal Its code is one of STATUSES.
 */
function send_refusal( \WP_Error $refusal ): void {
	$body = array(
		'code'  => $refusal->get_error_code(),
		'error' => $refusal->get_error_message(),
	);
	wp_send_json( $body, STATUSES[ $body['code'] ] );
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
