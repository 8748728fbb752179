<?php

// If your site has a pepper, never answer with a hash made with it: with bcrypt, whoever can call
// this endpoint could read the pepper byte by byte. Hash with a stand-in, one "x" for each byte of
// the pepper, and give that count as "pepperLength" beside "hash". If the real one has been in an
// answer, treat it as known to all who have held the signing secret, and replace both.

declare(strict_types=1);

require_once __DIR__ . '/users.php';

$answer = static function (int $status, array $body): never {
    http_response_code($status);
    header('Content-Type: application/json');
    exit(json_encode($body, JSON_THROW_ON_ERROR));
};

// A GET asks for the token, which proves that the site is yours.
if ($_SERVER['REQUEST_METHOD'] === 'GET') {
    $token = (string) getenv('SALTEDHASHED_TOKEN');
    http_response_code($token === '' ? 404 : 200);
    header('Content-Type: text/plain');
    exit($token);
}

// A POST asks what the database would hold for a password.
$key = base64_decode(preg_replace('/^whsec_/', '', (string) getenv('SALTEDHASHED_SECRET')), true);
if (!$key) {
    $answer(503, ['code' => 'no-secret', 'error' => 'SALTEDHASHED_SECRET is not set.']);
}

// Standard Webhooks: an HMAC of "id.timestamp.body", good for five minutes.
$body = file_get_contents('php://input', length: 4096);
$id = $_SERVER['HTTP_WEBHOOK_ID'] ?? '';
$timestamp = (int) ($_SERVER['HTTP_WEBHOOK_TIMESTAMP'] ?? 0);
$expected = 'v1,' . base64_encode(hash_hmac('sha256', "$id.$timestamp.$body", $key, true));
$matching = array_filter(
    explode(' ', $_SERVER['HTTP_WEBHOOK_SIGNATURE'] ?? ''),
    static fn (string $signature): bool => hash_equals($expected, $signature),
);
if (!$matching || abs(time() - $timestamp) > 300) {
    $answer(401, ['code' => 'bad-signature', 'error' => 'The signature is missing, wrong or too old.']);
}

$password = json_decode($body, true)['password'] ?? null;
if (!is_string($password)) {
    $answer(400, ['code' => 'bad-request', 'error' => 'The body is not a challenge.']);
}

$email = 'saltedhashed-' . bin2hex(random_bytes(16)) . '@example.com';
$db = connect();
$db->beginTransaction();
try {
    signUp($db, $email, $password);
    $select = $db->prepare('SELECT password_hash FROM users WHERE email = ?');
    $select->execute([$email]);
    $result = [200, ['hash' => $select->fetchColumn()]];
} catch (DomainException) {
    $result = [422, ['code' => 'password-refused', 'error' => 'Sign-up refuses this password.']];
} finally {
    $db->rollBack();
}
$answer(...$result);
