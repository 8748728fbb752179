<?php
// Stands for a site's other plugins. Each TEST_ constant turns one on.

add_filter( 'pre_http_request', fn() => new WP_Error( 'offline', 'This site asks nobody.' ) );
add_filter( 'pre_option_show_avatars', '__return_zero' );
add_filter( 'wp_mail_from', fn() => 'site@shop.example' );
add_action(
	'phpmailer_init',
	function ( $mailer ) {
		$mailer->isSMTP();
		$mailer->Host = '127.0.0.1';
		$mailer->Port = TEST_SMTP_PORT;
	}
);

// Membership and security plugins do these.
add_action( 'user_register', fn( $id ) => get_userdata( $id )->add_role( 'subscriber' ) );
add_action( 'user_register', fn() => wp_mail( 'owner@shop.example', 'New user', '.' ) );
add_action( 'wp_set_password', fn() => wp_mail( 'owner@shop.example', 'New password', '.' ) );
add_action( 'wp_set_password', fn() => wp_schedule_single_event( time(), 'test_queued_mail' ) );
add_action( 'test_queued_mail', fn() => wp_mail( 'owner@shop.example', 'New password', '.' ) );
add_filter( 'wp_is_application_passwords_available', '__return_true' );
add_filter(
	'wp_authenticate_user',
	fn( $user ) => $user instanceof WP_User && $user->is_disabled ? new WP_Error( 'user_disabled', 'Disabled.' ) : $user
);

// A page for members, guarded in the two ways that never ask who the current user is.
add_action(
	'template_redirect',
	function () {
		if ( 'auth_redirect' === ( $_GET['members'] ?? '' ) ) {
			auth_redirect();
			exit( 'Members only' );
		} elseif ( 'cookie' === ( $_GET['members'] ?? '' ) ) {
			exit( wp_validate_auth_cookie( '', 'logged_in' ) ? 'Members only' : 'Sign in' );
		}
	},
	0
);

if ( defined( 'TEST_HOOK_LOG' ) ) {
	$watched = array( 'user_register', 'set_user_role', 'profile_update', 'wp_set_password', 'authenticate', 'wp_login' );
	foreach ( $watched as $hook ) {
		add_filter(
			$hook,
			function ( $value ) use ( $hook ) {
				file_put_contents( TEST_HOOK_LOG, "$hook\n", FILE_APPEND );
				return $value;
			}
		);
	}
}

// Stands for Limit Login Attempts Reloaded, and keeps its options: the fourth failure from an address locks
// that address, and a success clears nothing.
if ( defined( 'TEST_LIMITER' ) ) {
	$address = $_SERVER['REMOTE_ADDR'] ?? '';
	add_action(
		'wp_login_failed',
		function () use ( $address ) {
			$count = ( get_option( 'limit_login_retries', array() )[ $address ] ?? 0 ) + 1;
			update_option( 'limit_login_retries', array( $address => $count ) );
			update_option( 'limit_login_retries_valid', array( $address => time() + DAY_IN_SECONDS ) );
			if ( $count >= 4 ) {
				update_option( 'limit_login_lockouts', array( $address => time() + 1200 ) );
			}
		}
	);
	add_filter(
		'wp_authenticate_user',
		fn( $user ) => isset( get_option( 'limit_login_lockouts' )[ $address ] ) ? new WP_Error( 'too_many_retries', 'Wait.' ) : $user
	);
}

if ( defined( 'TEST_BARRIER' ) ) {
	add_filter( 'wp_authenticate_user', fn() => new WP_Error( TEST_BARRIER, 'Not now.' ) );
}

if ( defined( 'TEST_ADDRESSES_ONLY' ) ) {
	remove_filter( 'authenticate', 'wp_authenticate_username_password', 20 );
}

switch ( defined( 'TEST_ALTERATION' ) ? TEST_ALTERATION : '' ) {
	case 'the role editor':
		add_filter( 'pre_option_default_role', fn() => 'editor' );
		break;
	case 'a role as soon as they have a name':
		add_action( 'added_user_meta', fn( $meta, $id, $key ) => 'nickname' === $key && add_user_meta( $id, 'forum_role', 'keymaster' ), 10, 3 );
		break;
	case 'a plugin that replaces wp_hash_password':
		function wp_hash_password( $password ) {
			return password_hash( $password . TEST_PEPPER, PASSWORD_BCRYPT, array( 'cost' => 4 ) );
		}
		break;
	case 'a hook that rewrites the row':
		add_action(
			'wp_set_password',
			fn( $password, $id ) => $GLOBALS['wpdb']->update( $GLOBALS['wpdb']->users, array( 'user_pass' => wp_hash_password( $password . TEST_PEPPER ) ), array( 'ID' => $id ) ),
			10,
			2
		);
		break;
	case 'a check_password filter that wants MD5':
		add_filter( 'check_password', fn( $matches, $password, $hash ) => md5( $password ) === $hash, 10, 3 );
		break;
	case 'an authenticate filter that wants MD5':
		add_filter(
			'authenticate',
			fn( $user, $login, $password ) => $user instanceof WP_User && md5( $password ) === $user->user_pass ? $user : new WP_Error( 'denied', 'No.' ),
			30,
			3
		);
		break;
	case 'a login that goes by its own MD5 copy':
		add_action( 'wp_set_password', fn( $password, $id ) => update_user_meta( $id, 'old_hash', md5( $password ) ), 10, 2 );
		remove_all_filters( 'authenticate', 20 );
		add_filter(
			'authenticate',
			fn( $user, $login, $password ) => md5( $password ) === get_user_meta( username_exists( $login ), 'old_hash', true ) ? get_user_by( 'login', $login ) : null,
			20,
			3
		);
		break;
}

if ( defined( 'TEST_COST' ) ) {
	add_filter( 'wp_hash_password_options', fn() => array( 'cost' => TEST_COST ) );
}

if ( defined( 'TEST_MD5' ) ) {
	function wp_hash_password( $password ) {
		return md5( $password );
	}
}

if ( defined( 'TEST_LOGIN' ) ) {
	add_filter( 'site_url', fn( $url ) => str_replace( 'wp-login.php', TEST_LOGIN, $url ) );
	add_action(
		'wp_loaded',
		function () {
			global $error, $interim_login, $action, $user_login;
			$page = basename( parse_url( $_SERVER['REQUEST_URI'], PHP_URL_PATH ) );
			if ( 'wp-login.php' === $page ) {
				wp_die( 'Not found.', 404 );
			} elseif ( TEST_LOGIN === $page ) {
				require ABSPATH . 'wp-login.php';
				exit;
			}
		}
	);
}

if ( defined( 'TEST_CONFIRMATION' ) ) {
	add_action( 'user_register', fn( $id ) => add_user_meta( $id, 'unconfirmed', '1' ) );
	add_filter(
		'wp_authenticate_user',
		fn( $user ) => $user->unconfirmed ? new WP_Error( 'unconfirmed', 'Confirm your address first.' ) : $user
	);
}
