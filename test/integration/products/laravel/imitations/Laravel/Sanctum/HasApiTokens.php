<?php

namespace Laravel\Sanctum;

trait HasApiTokens
{
    public function tokens()
    {
        return $this->morphMany(PersonalAccessToken::class, 'tokenable');
    }

    public function createToken(string $name): object
    {
        $text = bin2hex(random_bytes(20));
        $this->tokens()->create(['name' => $name, 'token' => hash('sha256', $text)]);

        return (object) ['plainTextToken' => $text];
    }
}
