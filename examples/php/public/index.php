<?php

declare(strict_types=1);

require_once __DIR__ . '/../users.php';

switch ($_SERVER['REQUEST_METHOD'] . ' ' . parse_url($_SERVER['REQUEST_URI'], PHP_URL_PATH)) {
    case 'GET /.well-known/saltedhashed.txt':
    case 'POST /saltedhashed':
        require __DIR__ . '/../saltedhashed.php';
        break;
    case 'POST /signup':
        try {
            signUp(connect(), $_POST['email'] ?? null, $_POST['password'] ?? null);
            http_response_code(201);
        } catch (DomainException $refusal) {
            http_response_code(422);
            echo $refusal->getMessage();
        }
        break;
    default:
        http_response_code(404);
}
