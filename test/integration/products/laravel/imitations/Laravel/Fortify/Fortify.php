<?php

namespace Laravel\Fortify;

class Fortify
{
    public static $authenticateUsingCallback;

    public static function authenticateUsing(callable $callback): void
    {
        self::$authenticateUsingCallback = $callback;
    }

    public static function username(): string
    {
        return 'email';
    }
}
