<?php

use Illuminate\Http\Request;
use Illuminate\Support\Facades\Auth;
use Illuminate\Support\Facades\Route;

if (config('shop.line_in') === 'routes') {
    \App\Http\Controllers\SaltedHashedController::routes();
}

// The login of Laravel's documentation, with "remember me" always on.
Route::view(config('shop.login'), 'login')->name('login');
Route::post(config('shop.login'), function (Request $request) {
    $field = config('shop.signs_in_by');
    if (!Auth::attempt($request->validate([$field => 'required', 'password' => 'required']), true)) {
        return back()->withErrors([$field => 'These credentials do not match our records.'])->withInput();
    }
    if (config('shop.verified_only') && !Auth::user()->hasVerifiedEmail()) {
        Auth::logout();

        return back()->withErrors([$field => 'Verify your address first.']);
    }
    Auth::user()->update(['last_login_at' => now()]);
    $request->session()->regenerate();

    return redirect()->intended('dashboard');
});

Route::middleware('auth')->group(function () {
    Route::get('dashboard', fn () => csrf_token());
    Route::post('profile', fn (Request $request) => $request->user()->update($request->only('name')));
});
