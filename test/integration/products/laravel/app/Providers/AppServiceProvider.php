<?php

namespace App\Providers;

use App\Http\Controllers\SaltedHashedController;
use App\Models\User;
use Illuminate\Foundation\Support\Providers\RouteServiceProvider;
use Illuminate\Hashing\BcryptHasher;
use Illuminate\Support\Facades\DB;
use Illuminate\Support\Facades\Gate;
use Illuminate\Support\Facades\Hash;
use Illuminate\Support\Facades\Route;

class AppServiceProvider extends RouteServiceProvider
{
    public function boot(): void
    {
        if (config('shop.line_in') === 'boot') {
            SaltedHashedController::routes();
        }
        $this->routes(fn () => Route::middleware('web')->group(base_path('routes/web.php')));

        Gate::define('refund', fn (User $user) => DB::table('staff')->where('user_id', $user->id)->exists());
        Gate::define('edit-order', fn (User $user, object $order) => $order->user_id === $user->id);

        Hash::extend('peppered', fn () => new class (['rounds' => 4]) extends BcryptHasher {
            public function make($value, array $options = [])
            {
                return parent::make("{$value}allspice", $options);
            }
        });
    }
}
