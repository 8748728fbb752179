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

if ( defined( 'TEST_COST' ) ) {
	add_filter( 'wp_hash_password_options', fn() => array( 'cost' => TEST_COST ) );
}

if ( defined( 'TEST_PEPPER' ) ) {
	function wp_hash_password( $password ) {
		return password_hash( $password . TEST_PEPPER, PASSWORD_BCRYPT, array( 'cost' => 4 ) );
	}
} elseif ( defined( 'TEST_MD5' ) ) {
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
