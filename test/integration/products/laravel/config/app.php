<?php

$providers = [
    'Auth\Auth', 'Bus\Bus', 'Cache\Cache', 'Cookie\Cookie', 'Database\Database', 'Encryption\Encryption',
    'Filesystem\Filesystem', 'Foundation\Providers\ConsoleSupport', 'Foundation\Providers\Foundation', 'Hashing\Hash',
    'Mail\Mail', 'Notifications\Notification', 'Queue\Queue', 'Session\Session', 'Translation\Translation',
    'Validation\Validation', 'View\View',
];

return [
    'name' => 'Shop',
    'env' => 'production',
    'key' => env('APP_KEY'),
    'cipher' => 'AES-256-CBC',
    'url' => 'http://localhost',
    'timezone' => 'UTC',
    'locale' => 'en',
    'fallback_locale' => 'en',
    'providers' => [
        ...array_map(fn (string $name) => "Illuminate\\{$name}ServiceProvider", $providers),
        Laravel\Sanctum\SanctumServiceProvider::class,
        App\Providers\AppServiceProvider::class,
    ],
];
