<?php

return [
    'default' => 'smtp',
    'mailers' => ['smtp' => ['transport' => 'smtp', 'host' => '127.0.0.1', 'port' => env('MAIL_PORT')]],
    'from' => ['address' => 'site@shop.example', 'name' => 'Shop'],
];
