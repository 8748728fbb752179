<?php

use App\Models\User;
use Illuminate\Foundation\Http\Middleware\VerifyCsrfToken;
use Illuminate\Http\Request;
use Illuminate\Support\Facades\Auth;
use Illuminate\Support\Facades\RateLimiter;
use Illuminate\Support\Facades\Route;

if (config('shop.line_in') === 'routes') {
    \App\Http\Controllers\SaltedHashedController::routes();
}

// The login of Laravel's documentation, with "remember me" always on and the limiters of both starter kits.
Route::view(config('shop.login'), config('shop.login_view'))->name('login');
Route::post(config('shop.login'), function (Request $request) {
    $field = config('shop.signs_in_by');
    $key = $request->input($field) . '|' . $request->ip();
    abort_if(RateLimiter::tooManyAttempts($key, 5), 429);
    if (!Auth::attempt($request->validate([$field => 'required', 'password' => 'required']), true)) {
        RateLimiter::hit($key);

        return back()->withErrors([$field => 'These credentials do not match our records.'])->withInput();
    }
    if (config('shop.verified_only') && !Auth::user()->hasVerifiedEmail()) {
        Auth::logout();

        return back()->withErrors([$field => 'Verify your address first.']);
    }
    User::whereKey(Auth::id())->update(['last_login_at' => now()]);
    $request->session()->regenerate();

    return redirect()->intended('dashboard');
})->middleware('throttle:login');

Route::any('basic', fn () => 'Welcome')->middleware('auth.basic')->withoutMiddleware(VerifyCsrfToken::class);

Route::middleware('auth')->group(function () {
    Route::get('dashboard', fn () => csrf_token());
    Route::post('profile', fn (Request $request) => $request->user()->update($request->only('name')));
});
