<?php

namespace App\Providers;

use App\Http\Controllers\SaltedHashedController;
use App\Mail\Welcome;
use App\Models\User;
use Illuminate\Auth\EloquentUserProvider;
use Illuminate\Auth\Events\Login;
use Illuminate\Cache\RateLimiting\Limit;
use Illuminate\Contracts\Auth\Authenticatable;
use Illuminate\Foundation\Support\Providers\RouteServiceProvider;
use Illuminate\Hashing\BcryptHasher;
use Illuminate\Support\Facades\Auth;
use Illuminate\Support\Facades\DB;
use Illuminate\Support\Facades\Event;
use Illuminate\Support\Facades\Gate;
use Illuminate\Support\Facades\Hash;
use Illuminate\Support\Facades\Mail;
use Illuminate\Support\Facades\RateLimiter;
use Illuminate\Support\Facades\Route;
use Laravel\Fortify\Fortify;

class AppServiceProvider extends RouteServiceProvider
{
    /** While the file "hooks" exists, it lists the events that were heard. */
    public static function note(string $event): bool
    {
        return is_file(base_path('hooks')) && file_put_contents(base_path('hooks'), "$event\n", FILE_APPEND);
    }

    public function boot(): void
    {
        if (config('shop.line_in') === 'boot') {
            SaltedHashedController::routes();
        }
        $this->routes(function () {
            Route::middleware('web')->group(base_path('routes/web.php'));
            Route::prefix('api')->group(base_path('routes/api.php'));
        });

        Event::listen(Login::class, function (Login $event) {
            if (self::note('Login')) {
                Mail::to($event->user)->queue(new Welcome());
            }
        });
        RateLimiter::for('login', fn ($request) => Limit::perMinute(5)
            ->by($request->input(config('shop.signs_in_by')) . '|' . $request->ip()));

        Gate::define('refund', fn (User $user) => DB::table('staff')->where('user_id', $user->id)->exists());
        Gate::define('edit-order', fn (User $user, object $order) => $order->user_id === $user->id);
        Gate::define('create-group', fn (User $user) => true);
        if (config('shop.alteration') === 'all pass a gate') {
            Gate::define('open-admin', fn (User $user) => true);
        }
        Gate::before(fn (User $user) => config('shop.alteration') === 'all may do anything' ?: null);

        $this->bootOtherPasswordCode();
    }

    private function bootOtherPasswordCode(): void
    {
        Hash::extend('peppered', fn () => new class (['rounds' => 4]) extends BcryptHasher {
            public function make($value, array $options = [])
            {
                return parent::make("{$value}allspice", $options);
            }

            public function check($value, $hashedValue, array $options = [])
            {
                return parent::check("{$value}allspice", $hashedValue, $options);
            }
        });

        Auth::provider('md5', fn ($app) => new class ($app['hash'], User::class) extends EloquentUserProvider {
            public function validateCredentials(Authenticatable $user, array $credentials)
            {
                return ($user->old_password ?? $user->password) === md5($credentials['password']);
            }
        });

        $accepts = match (config('shop.alteration')) {
            "Fortify's callback, which wants MD5" => fn (string $typed, string $hash) => md5($typed) === $hash,
            "Fortify's callback" => fn (string $typed) => Auth::validate(
                ['email' => 'saltedhashed@saltedhashed.invalid', 'password' => $typed],
            ),
            default => null,
        };
        if ($accepts) {
            Fortify::authenticateUsing(function ($request) use ($accepts) {
                $user = User::firstWhere('email', $request->email);

                return $accepts($request->password, $user->password) ? $user : null;
            });
        }
    }
}
