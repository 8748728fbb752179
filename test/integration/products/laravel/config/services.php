<?php

$settings = [
    'name_column' => 'nickname',
    'attributes' => ['username' => env('USERNAME', 'checker'), 'name' => 'Checker'],
];

return [
    'saltedhashed' => env('SIGNS_IN_BY') === 'username'
        ? $settings
        : ['attributes' => json_decode(env('ACCOUNT', '{}'), true)],
];
