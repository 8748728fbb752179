<?php

namespace App\Http\Controllers;

use Illuminate\Auth\AuthenticationException;
use Illuminate\Auth\Events\Authenticated;
use Illuminate\Auth\Events\Login;
use Illuminate\Auth\SessionGuard;
use Illuminate\Contracts\Cache\Repository;
use Illuminate\Database\Eloquent\Model;
use Illuminate\Http\JsonResponse;
use Illuminate\Http\Request;
use Illuminate\Http\Response;
use Illuminate\Mail\Events\MessageSending;
use Illuminate\Notifications\Events\NotificationSending;
use Illuminate\Support\Facades\Auth;
use Illuminate\Support\Facades\Cache;
use Illuminate\Support\Facades\Event;
use Illuminate\Support\Facades\Gate;
use Illuminate\Support\Facades\Hash;
use Illuminate\Support\Facades\Log;
use Illuminate\Support\Facades\Route;
use Illuminate\Support\Str;

/**
 * Tells SaltedHashed what the database holds for a password, through one test account.
 *
 * Call SaltedHashedController::routes() at the top of routes/web.php or, if routes are cached, in
 * AppServiceProvider::boot(). It reads SALTEDHASHED_SECRET, SALTEDHASHED_TOKEN and SALTEDHASHED_SIGN_IN.
 * These can go under 'saltedhashed' in config/services.php:
 *
 *   'login_url'    where the login form is, if its route is not named "login"
 *   'name_column'  a text column for the account's name, if there is no "name"
 *   'attributes'   values for other required columns; a "username" here is what signs in
 */
class SaltedHashedController
{
    private const EMAIL = 'saltedhashed@saltedhashed.invalid';
    private const NAME = 'SaltedHashed test account';
    private const SIGNED_IN = 'Signed in as the SaltedHashed test account.';

    /** Columns that change as an account is used. A change to any other may be a new right. */
    private const BOOKKEEPING = '/(^|_)(created|updated|email_verified|last|seen|online|ip|attempt'
        . '|login|logged|sign_in|password|session|token)s?(_|$)/';

    public static function routes(): void
    {
        // Copied into the configuration so that config:cache keeps them.
        foreach (['secret', 'token', 'sign_in'] as $name) {
            config(["services.saltedhashed.$name" => self::setting($name)]);
        }

        // The signature stands in for the CSRF token, and these two need no session.
        Route::post('saltedhashed', [self::class, 'answer'])->withoutMiddleware('web');
        Route::get('.well-known/saltedhashed.txt', [self::class, 'token'])->withoutMiddleware('web');
        Route::get('saltedhashed/account', [self::class, 'account'])->middleware('web');

        Event::listen(Login::class, fn (Login $event) => self::guardSignIn($event));
        Event::listen(Authenticated::class, fn (Authenticated $event) => self::guardSession($event));
        app()->instance('saltedhashed.guarded', true);
    }

    public function token(): Response
    {
        abort_unless(self::setting('token'), 404);

        return response(self::setting('token'))->header('Content-Type', 'text/plain');
    }

    public function account(): Response
    {
        $signedIn = self::isTestAccount(Auth::user()) && self::maySignIn(Auth::user());

        return response($signedIn ? self::SIGNED_IN : 'Not signed in.', $signedIn ? 200 : 403)
            ->withHeaders(['Content-Type' => 'text/plain', 'Cache-Control' => 'no-store']);
    }

    public function answer(Request $request): JsonResponse
    {
        self::verify($request);

        // Read after the global middleware, as a form's field would be.
        $password = $request->json('password');
        if (!is_string($password) || trim($password) === '' || str_contains($password, "\0")) {
            self::refuse(422, 'The body holds no password.');
        }

        $answer = self::cache()->lock('saltedhashed:lock', 30)->block(10, function () use ($request, $password) {
            self::refuseRepeat((string) $request->header('webhook-id'));

            // This keeps a write and its read together even on servers that share no cache.
            return self::newUser()->getConnection()->transaction(fn () => self::storeAndRead($password));
        });

        // A custom hasher may add a pepper, which chosen passwords would reveal.
        $unkeyed = [$password, md5($password), sha1($password), hash('sha256', $password)];
        if (!password_verify($password, $answer['hash']) && !in_array($answer['hash'], $unkeyed, true)) {
            self::refuse(501, 'The hash is not sent: it does not follow from the password, and may hold a pepper.');
        }

        return response()->json($answer);
    }

    /** Standard Webhooks: an HMAC of "id.timestamp.body", good for five minutes. */
    private static function verify(Request $request): void
    {
        $key = base64_decode(Str::after((string) self::setting('secret'), 'whsec_'), true);
        if (!$key) {
            self::refuse(503, 'SALTEDHASHED_SECRET is not set, or is not in the cached configuration.');
        }
        $id = $request->header('webhook-id');
        $timestamp = $request->header('webhook-timestamp');
        $expected = 'v1,' . base64_encode(hash_hmac('sha256', "$id.$timestamp.{$request->getContent()}", $key, true));
        $signed = collect(explode(' ', $request->header('webhook-signature', '')))
            ->contains(fn (string $signature) => hash_equals($expected, $signature));
        if (!$signed || abs(time() - (int) $timestamp) > 300) {
            self::refuse(401, 'The signature is missing, wrong or too old.');
        }
    }

    /** One list, because the file and database caches never remove a key that is not read again. */
    private static function refuseRepeat(string $id): void
    {
        $seen = array_filter(self::cache()->get('saltedhashed:seen', []), fn (int $at) => $at >= time() - 600);
        if (isset($seen[$id]) || !self::cache()->forever('saltedhashed:seen', $seen + [$id => time()])) {
            self::refuse(401, 'This request has been answered already.');
        }
    }

    private static function storeAndRead(string $password): array
    {
        $user = self::newUser()->newQueryWithoutScopes()->where('email', self::EMAIL)->first() ?? self::createAccount();
        if (!self::isAsMade($user)) {
            self::refuse(409, self::EMAIL . ' was not made by this file, or its columns, roles or gates have changed,'
                . ' so it is left alone. If nobody uses it, delete it, and the next check makes a new one.');
        }

        self::setPassword($user, $password);
        $answer = ['hash' => (string) $user->fresh()->getRawOriginal(self::passwordColumn($user))];

        if (self::maySignIn($user)) {
            $login = self::setting('login_url') ?? (Route::has('login') ? route('login') : url('login'));
            // Paths, because behind a proxy the application may not know its own scheme and host.
            $answer['signIn'] = [
                'url' => parse_url(url($login), PHP_URL_PATH),
                'username' => self::setting('attributes')['username'] ?? self::EMAIL,
                'accountUrl' => parse_url(url('saltedhashed/account'), PHP_URL_PATH),
                'accountText' => self::SIGNED_IN,
            ];
        } else {
            self::setPassword($user, Str::random(40));
            if (!app()->bound('saltedhashed.guarded')) {
                Log::warning('SaltedHashed: routes are cached, so sign-in needs routes() to be called in boot().');
            }
        }

        return $answer;
    }

    private static function createAccount(): Model
    {
        $user = self::newUser();
        $user->forceFill(self::setting('attributes') ?? [])->forceFill([
            'email' => self::EMAIL,
            self::nameColumn() => self::NAME,
            self::passwordColumn($user) => Hash::make(Str::random(40)),
        ]);
        if ($user->getConnection()->getSchemaBuilder()->hasColumn($user->getTable(), 'email_verified_at')) {
            $user->forceFill(['email_verified_at' => now()]);
        }

        // Model events run this once, since an application may rely on them for an ID or a profile. Mail is dropped.
        $creating = true;
        Event::listen([MessageSending::class, NotificationSending::class], function () use (&$creating) {
            return $creating ? false : null;
        });
        try {
            $user->save();
        } finally {
            $creating = false;
        }

        $user = $user->fresh();
        $user->newQueryWithoutScopes()->whereKey($user->getKey())->update([self::nameColumn() => self::mark($user)]);

        return $user->fresh();
    }

    private static function setPassword(Model $user, string $password): void
    {
        // Forms hand the model a hash, unless the model hashes whatever it is given.
        $column = self::passwordColumn($user);
        $hash = Hash::make($password);
        if ($user->forceFill([$column => $hash])->getAttributes()[$column] !== $hash) {
            $user->forceFill([$column => $password]);
        }
        if ($user->getRememberToken()) {
            $user->setRememberToken(Str::random(60));
        }
        Model::withoutEvents(fn () => $user->save());

        foreach (self::cache()->pull('saltedhashed:sessions', []) as $id) {
            session()->getHandler()->destroy($id);
        }
    }

    /**
     * The account's name, which signs all that could carry a right: its ID and other columns, its roles,
     * permissions and teams, and the gates that it passes. Nobody else can write it, and any change breaks it.
     */
    private static function mark(Model $user): string
    {
        $columns = collect($user->getRawOriginal())
            ->forget([self::nameColumn(), self::passwordColumn($user)])
            ->filter(fn ($value, string $column) => $value && !preg_match(self::BOOKKEEPING, $column))
            ->map(fn ($value) => is_scalar($value) ? (string) $value : true);
        $relations = collect(['roles', 'permissions', 'abilities', 'groups', 'teams'])
            ->filter(fn (string $name) => method_exists($user, $name))
            ->flatMap(fn (string $name) => rescue(fn () => [$name => $user->$name()->get()->modelKeys()], [], false))
            ->filter();
        // A gate that needs more than a user throws, and is passed over.
        $gates = collect(Gate::abilities())->keys()
            ->filter(fn (string $gate) => rescue(fn () => Gate::forUser($user)->allows($gate), false, false));
        $state = serialize([$columns->sortKeys()->all(), $relations->all(), $gates->sort()->values()->all()]);

        return self::NAME . ' ' . substr(hash_hmac('sha256', "saltedhashed $state", config('app.key')), 0, 16);
    }

    private static function guardSignIn(Login $event): void
    {
        if (!self::isTestAccount($event->user)) {
            return;
        }
        if (!self::maySignIn($event->user)) {
            Auth::guard($event->guard)->logoutCurrentDevice();
            throw new AuthenticationException('The SaltedHashed test account may not sign in.');
        }
        session(['saltedhashed' => hash('sha256', $event->user->getAuthPassword())]);
        request()->attributes->set('saltedhashed.signing_in', true);

        // Noted last, because a login changes the session's ID.
        app()->terminating(fn () => self::cache()->put(
            'saltedhashed:sessions',
            [...self::cache()->get('saltedhashed:sessions', []), session()->getId()],
            now()->addDays(30),
        ));
    }

    /** Ends a session that has outlived its password or the setting, and lets the account change nothing. */
    private static function guardSession(Authenticated $event): void
    {
        if (!self::isTestAccount($event->user) || !Auth::guard($event->guard) instanceof SessionGuard) {
            return;
        }
        $current = session('saltedhashed') === hash('sha256', $event->user->getAuthPassword());
        if (!$current || !self::maySignIn($event->user)) {
            Auth::guard($event->guard)->logoutCurrentDevice();
        } elseif (!request()->isMethodSafe() && !request()->attributes->has('saltedhashed.signing_in')) {
            abort(403, 'The SaltedHashed test account may change nothing.');
        }
    }

    private static function maySignIn(Model $user): bool
    {
        // With cached routes, routes/web.php does not run, and so neither guard would.
        return in_array(self::setting('sign_in'), [true, 'true'], true)
            && app()->bound('saltedhashed.guarded')
            && self::isAsMade($user);
    }

    private static function isTestAccount($user): bool
    {
        return $user instanceof Model
            && $user->getRawOriginal('email') === self::EMAIL
            && Str::startsWith((string) $user->getRawOriginal(self::nameColumn()), self::NAME);
    }

    private static function isAsMade(Model $user): bool
    {
        return hash_equals(self::mark($user->fresh()), (string) $user->getRawOriginal(self::nameColumn()));
    }

    private static function newUser(): Model
    {
        return Auth::guard()->getProvider()->createModel();
    }

    private static function nameColumn(): string
    {
        return self::setting('name_column') ?? 'name';
    }

    private static function passwordColumn(Model $user): string
    {
        return method_exists($user, 'getAuthPasswordName') ? $user->getAuthPasswordName() : 'password';
    }

    /** The default cache, unless that forgets everything after each request. */
    private static function cache(): Repository
    {
        return Cache::store(in_array(config('cache.default'), ['array', 'null', null], true) ? 'file' : null);
    }

    private static function setting(string $name)
    {
        return config("services.saltedhashed.$name") ?? env('SALTEDHASHED_' . strtoupper($name));
    }

    private static function refuse(int $status, string $reason): void
    {
        // These two need the owner, whom SaltedHashed tells only the status.
        if ($status === 409 || $status === 501) {
            Log::warning("SaltedHashed: $reason");
        }
        abort(response()->json(['error' => $reason], $status));
    }
}
