<?php

namespace Laravel\Sanctum\Events;

class TokenAuthenticated
{
    public function __construct(public object $token)
    {
    }
}
