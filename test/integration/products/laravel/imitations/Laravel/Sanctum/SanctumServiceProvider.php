<?php

namespace Laravel\Sanctum;

use Illuminate\Support\Facades\Auth;

class SanctumServiceProvider extends \Illuminate\Support\ServiceProvider
{
    public function boot(): void
    {
        config(['auth.guards.sanctum' => ['driver' => 'sanctum', 'provider' => null]]);
        Auth::viaRequest('sanctum', function ($request) {
            $token = PersonalAccessToken::findToken((string) $request->bearerToken());
            if ($token?->tokenable) {
                event(new Events\TokenAuthenticated($token));
            }

            return $token?->tokenable;
        });
    }
}
