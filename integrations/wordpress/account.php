<?php
/**
 * The test account: making it, and keeping it out of the rest of the site.
 *
 * @package SaltedHashed
 */

namespace SaltedHashed;

defined( 'ABSPATH' ) || exit;

const LOGIN  = 'saltedhashed';
const EMAIL  = 'saltedhashed@saltedhashed.invalid';
const MARK   = '_saltedhashed_test_account';
const RIGHTS = '/admin|staff|superuser|moderator|editor|manager|owner|role|group|permission|privilege|capabilit/i';

// Only the page in route() honours the account's session. To the rest of the site it is a visitor.
add_action( 'plugins_loaded', __NAMESPACE__ . '\hide_cookies', PHP_INT_MIN );
add_filter( 'determine_current_user', fn( $id ) => is_ours( $id ) ? false : $id, PHP_INT_MAX );
add_filter( 'allow_password_reset', fn( $allow, $id ) => is_ours( $id ) ? false : $allow, 10, 2 );
add_filter( 'authenticate', __NAMESPACE__ . '\guard_sign_in', PHP_INT_MAX );
add_action( 'wp_authenticate', __NAMESPACE__ . '\spare_checks' );

/** Drops the account's cookies, because auth_redirect() and many plugins read them without asking who is signed in. */
function hide_cookies(): void {
	foreach ( array( AUTH_COOKIE, SECURE_AUTH_COOKIE, LOGGED_IN_COOKIE ) as $name ) {
		// phpcs:ignore WordPress.Security.ValidatedSanitizedInput -- Only looked up.
		$cookie = $_COOKIE[ $name ] ?? null;

		// Making a WP_User would set up the roles before other plugins have added theirs.
		$row = is_string( $cookie ) ? \WP_User::get_data_by( 'login', explode( '|', $cookie )[0] ) : false;
		if ( $row && is_ours( $row->ID ) ) {
			unset( $_COOKIE[ $name ] );
		}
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
 * Spares a check's wrong password, which comes while the session from its right one is alive.
 *
 * @param mixed $username What was typed into a login form.
 */
function spare_checks( $username ): void {
	$id = in_array( $username, array( LOGIN, EMAIL ), true ) ? find_account() : 0;
	if ( $id && may_sign_in( $id ) && \WP_Session_Tokens::get_instance( $id )->get_all() ) {
		leave_failure_uncounted();
	}
}

/**
 * Limit Login Attempts Reloaded counts failures by address, and a success does not clear them. Clearing the
 * count would also forgive guesses at real users, so this request gets an empty count that is never saved.
 */
function leave_failure_uncounted(): void {
	foreach ( array( 'option', 'site_option' ) as $kind ) {
		add_filter( "pre_{$kind}_limit_login_retries", '__return_empty_array' );
		foreach ( array( 'retries', 'retries_valid', 'lockouts' ) as $name ) {
			// phpcs:ignore Generic.CodeAnalysis.UnusedFunctionParameter
			add_filter( "pre_update_{$kind}_limit_login_$name", fn( $value, $old_value ) => $old_value, 10, 2 );
		}
	}
}

/** The test account's ID, or 0. WordPress lets no user change their login, and the mark is protected meta. */
function find_account(): int {
	$id = username_exists( LOGIN );
	return is_ours( $id ) ? $id : 0;
}

/**
 * Finds or makes the test account, and gives it back its address.
 *
 * @param string $username What a check would sign in as.
 * @return int|\WP_Error Its ID, if it may be used.
 */
function ready_account( string $username ) {
	global $wpdb;

	$id = find_account();
	if ( array_diff( array_filter( array( username_exists( LOGIN ), username_exists( $username ), email_exists( EMAIL ) ) ), array( $id ) ) ) {
		return new \WP_Error( 'account-taken', 'A user that this plugin did not make has the name ' . LOGIN . ' or the address ' . EMAIL . ', and is left alone. If nobody uses it, delete it.' );
	}
	$id = $id ? $id : create_account();
	if ( is_wp_error( $id ) ) {
		return new \WP_Error( 'account-not-made', 'The test account could not be made: ' . $id->get_error_message() );
	}
	$user = get_userdata( $id );
	if ( EMAIL !== $user->user_email ) {
		// wp_update_user() would tell other plugins, and write to the old address.
		$wpdb->update( $wpdb->users, array( 'user_email' => EMAIL ), array( 'ID' => $id ) );
		clean_user_cache( $user );
	}
	$right = right_of( $id );
	if ( $right ) {
		return new \WP_Error( 'account-has-rights', 'The user ' . LOGIN . " has gained rights ($right), so it is left alone. Take them away, or delete it." );
	}
	return $id;
}

/**
 * Makes the test account.
 *
 * @return int|\WP_Error Its ID.
 */
function create_account() {
	// To other plugins it is then like a user from before their time: no role, no welcome, no address to confirm.
	remove_all_actions( 'user_register' );
	remove_all_actions( 'set_user_role' );
	return wp_insert_user(
		array(
			'user_login'   => LOGIN,
			'user_email'   => EMAIL,
			'user_pass'    => random_password(),
			'display_name' => 'SaltedHashed test account',
			'role'         => '',
			'meta_input'   => array( MARK => '1' ),
		)
	);
}

/** Ends the account's sessions, and deletes its application passwords. */
function revoke_access(): void {
	$id = find_account();
	if ( $id ) {
		\WP_Session_Tokens::get_instance( $id )->destroy_all();
		\WP_Application_Passwords::delete_all_application_passwords( $id );
	}
}

/** Leaves the account with no way in, even once this plugin is gone. */
function retire_account(): void {
	$id = find_account();
	if ( $id ) {
		without_mail( fn() => wp_set_password( random_password(), $id ) );
		revoke_access();
	}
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
 * Names a right, if a user has one. That covers roles and capabilities on any site that shares the users.
 *
 * @param int $id The user.
 */
function right_of( int $id ): string {
	foreach ( preg_grep( RIGHTS, array_keys( get_user_meta( $id ) ) ) as $key ) {
		$is_preference = in_array( $key, array( 'admin_color', 'show_admin_bar_front' ), true );
		$is_set        = fn( $value ) => $value && ! in_array( $value, array( 'false', 'no', 'off' ), true );
		if ( ! $is_preference && array_filter( get_user_meta( $id, $key ), $is_set ) ) {
			return $key;
		}
	}
	return is_super_admin( $id ) ? 'super admin' : '';
}

/**
 * Whoever has the signing secret can know the account's password, so rights end its sign-in too.
 *
 * @param int $id The test account.
 */
function may_sign_in( int $id ): bool {
	return is_sign_in_on() && ! right_of( $id );
}

/** Unlike wp_generate_password(), this passes through no filter. */
function random_password(): string {
	return bin2hex( random_bytes( 24 ) );
}

/**
 * Drops the mail that other plugins send about a new user or password, at once or through WP-Cron.
 *
 * @param callable $work What to run.
 * @return mixed What it returns.
 */
function without_mail( callable $work ) {
	$drop = fn() => true;
	add_filter( 'pre_wp_mail', $drop, PHP_INT_MIN );
	add_filter( 'pre_schedule_event', $drop, PHP_INT_MIN );
	try {
		return $work();
	} finally {
		remove_filter( 'pre_wp_mail', $drop, PHP_INT_MIN );
		remove_filter( 'pre_schedule_event', $drop, PHP_INT_MIN );
	}
}
