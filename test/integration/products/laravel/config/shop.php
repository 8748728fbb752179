<?php

// The ways in which applications differ.
return [
    'line_in' => env('LINE_IN', 'routes'),
    'login' => env('LOGIN_PATH', 'login'),
    'signs_in_by' => env('SIGNS_IN_BY', 'email'),
    'verified_only' => env('VERIFIED_ONLY', false),
    'hashed_by' => env('HASHED_BY', 'controller'),
    'login_view' => env('LOGIN_VIEW', 'login'),
    'alteration' => env('ALTERATION'),
    'new_users_get' => env('ALTERATION') === 'the permissions of a role'
        ? ['role_id' => 1]
        : json_decode(env('NEW_USERS_GET', '{}'), true),
];
