<?php

use App\Models\User;
use Illuminate\Http\Request;
use Illuminate\Support\Facades\Auth;
use Illuminate\Support\Facades\Hash;
use Illuminate\Support\Facades\Route;

// Sanctum's documentation has the first login, which never meets a guard.
Route::post('token', function (Request $request) {
    $user = User::firstWhere('email', $request->email);
    abort_unless($user && Hash::check($request->password, $user->password), 422);

    return ['token' => $user->createToken('phone')->plainTextToken];
});
Route::any('once', fn () => Auth::onceBasic() ?: 'Welcome');

Route::middleware('auth:sanctum,api')->group(function () {
    Route::get('user', fn (Request $request) => $request->user()->only('name'));
    Route::post('profile', fn (Request $request) => $request->user()->update($request->only('name')));
});
