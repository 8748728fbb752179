<?php

declare(strict_types=1);

function connect(): PDO
{
    $db = new PDO('sqlite:' . (getenv('DATABASE_PATH') ?: __DIR__ . '/shop.sqlite3'));
    $db->exec('CREATE TABLE IF NOT EXISTS users (email TEXT PRIMARY KEY, password_hash TEXT NOT NULL)');
    return $db;
}

/**
 * The one place where a password becomes a row.
 *
 * @throws DomainException when the address or the password is refused
 */
function signUp(PDO $db, mixed $email, #[SensitiveParameter] mixed $password): void
{
    if (!filter_var($email, FILTER_VALIDATE_EMAIL)) {
        throw new DomainException('Give an email address.');
    }
    if (!is_string($password) || strlen($password) < 8 || str_contains($password, "\0")) {
        throw new DomainException('Choose a password of at least 8 characters.');
    }
    $insert = $db->prepare('INSERT INTO users (email, password_hash) VALUES (?, ?) ON CONFLICT DO NOTHING');
    $insert->execute([$email, password_hash($password, PASSWORD_DEFAULT)]);
    if ($insert->rowCount() === 0) {
        throw new DomainException('That address is taken.');
    }
}
