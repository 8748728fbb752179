<?php

// The ways in which applications differ.
return [
    'line_in' => env('LINE_IN', 'routes'),
    'login' => env('LOGIN_PATH', 'login'),
    'signs_in_by' => env('SIGNS_IN_BY', 'email'),
    'verified_only' => env('VERIFIED_ONLY', false),
    'hashed_by' => env('HASHED_BY', 'controller'),
];
