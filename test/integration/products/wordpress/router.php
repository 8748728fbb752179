<?php
// WordPress's usual rewrite rule, for `php -S`: whatever is not a file goes to index.php.
if ( file_exists( $_SERVER['DOCUMENT_ROOT'] . parse_url( $_SERVER['REQUEST_URI'], PHP_URL_PATH ) ) ) {
	return false;
}
require $_SERVER['DOCUMENT_ROOT'] . '/index.php';
