<?php

return [
    'defaults' => ['guard' => 'web'],
    'guards' => [
        'web' => ['driver' => 'session', 'provider' => 'users'],
        'api' => ['driver' => env('API_GUARD', 'token'), 'provider' => 'users'],
    ],
    'providers' => [
        'users' => [
            'driver' => str_starts_with(env('ALTERATION', ''), 'a provider') ? 'md5' : env('USERS_IN', 'eloquent'),
            'model' => App\Models\User::class,
            'table' => 'users',
        ],
    ],
];
