<?php

namespace Laravel\Sanctum;

class PersonalAccessToken extends \Illuminate\Database\Eloquent\Model
{
    protected $guarded = [];

    public static function findToken(string $text): ?self
    {
        return self::firstWhere('token', hash('sha256', $text));
    }

    public function tokenable()
    {
        return $this->morphTo();
    }
}
