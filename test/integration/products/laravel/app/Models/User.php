<?php

namespace App\Models;

use Illuminate\Contracts\Auth\MustVerifyEmail;
use Illuminate\Notifications\Notifiable;
use Illuminate\Support\Facades\Hash;
use Illuminate\Support\Facades\Mail;

class User extends \Illuminate\Foundation\Auth\User implements MustVerifyEmail
{
    use Notifiable;

    protected $guarded = [];

    protected static function booted(): void
    {
        $tell = fn () => Mail::raw('Your account has news.', fn ($mail) => $mail->to('owner@shop.example'));
        static::created($tell);
        static::updated(function (User $user) use ($tell) {
            if ($user->wasChanged('password')) {
                $tell();
            }
        });
    }

    public function getCasts()
    {
        return parent::getCasts() + (config('shop.hashed_by') === 'cast' ? ['password' => 'hashed'] : []);
    }

    public function setAttribute($key, $value)
    {
        $hashes = $key === 'password' && config('shop.hashed_by') === 'model';

        return parent::setAttribute($key, $hashes ? Hash::make($value) : $value);
    }

    public function roles()
    {
        return $this->belongsToMany(Role::class);
    }
}
