<?php

namespace App\Models;

use App\Mail\Welcome;
use App\Providers\AppServiceProvider;
use Illuminate\Contracts\Auth\MustVerifyEmail;
use Illuminate\Database\Eloquent\SoftDeletes;
use Illuminate\Notifications\Notifiable;
use Illuminate\Support\Facades\Hash;
use Illuminate\Support\Facades\Mail;
use Illuminate\Support\Str;
use Laravel\Sanctum\HasApiTokens;

class User extends \Illuminate\Foundation\Auth\User implements MustVerifyEmail
{
    use HasApiTokens;
    use Notifiable;
    use SoftDeletes;

    protected $guarded = [];

    protected static function booted(): void
    {
        foreach (['saving', 'creating', 'created', 'updated'] as $event) {
            static::$event(function (User $user) use ($event) {
                if (AppServiceProvider::note($event) && $event === 'created') {
                    Mail::to($user)->queue(new Welcome());
                }
            });
        }
        static::creating(function (User $user) {
            $user->forceFill(['api_token' => Str::random(60), ...config('shop.new_users_get')]);
        });
        static::created(function (User $user) {
            if (config('shop.alteration') === 'a role from the created event') {
                $user->roles()->attach(1);
            }
        });
    }

    public function getCasts()
    {
        return parent::getCasts() + (config('shop.hashed_by') === 'cast' ? ['password' => 'hashed'] : []);
    }

    public function setAttribute($key, $value)
    {
        if ($key !== 'password') {
            return parent::setAttribute($key, $value);
        }
        if (config('shop.alteration') === 'a provider that reads another column') {
            $this->attributes['old_password'] = md5($value);
        }

        return parent::setAttribute($key, match (config('shop.alteration') ?? config('shop.hashed_by')) {
            'a mutator' => Hash::make("{$value}allspice"),
            'model', 'a provider that reads another column' => Hash::make($value),
            default => $value,
        });
    }

    public function roles()
    {
        return $this->belongsToMany(Role::class);
    }

    public function permissions()
    {
        return $this->hasMany(Permission::class, 'role_id', 'role_id');
    }

    public function isOwner(?object $order = null): bool
    {
        return $order ? $order->user_id === $this->id : config('shop.alteration') === 'all are owners';
    }
}
