<?php

namespace App\Http\Controllers;

use Illuminate\Auth\AuthenticationException;
use Illuminate\Auth\EloquentUserProvider;
use Illuminate\Auth\Events\Authenticated;
use Illuminate\Auth\Events\Login;
use Illuminate\Auth\SessionGuard;
use Illuminate\Contracts\Cache\Repository;
use Illuminate\Database\Eloquent\Builder;
use Illuminate\Database\Eloquent\Model;
use Illuminate\Database\Eloquent\Relations\Relation;
use Illuminate\Database\QueryException;
use Illuminate\Http\JsonResponse;
use Illuminate\Http\Request;
use Illuminate\Http\Response;
use Illuminate\Mail\Events\MessageSending;
use Illuminate\Notifications\Events\NotificationSending;
use Illuminate\Support\Collection;
use Illuminate\Support\Facades\Auth;
use Illuminate\Support\Facades\Cache;
use Illuminate\Support\Facades\Event;
use Illuminate\Support\Facades\Gate;
use Illuminate\Support\Facades\Hash;
use Illuminate\Support\Facades\Log;
use Illuminate\Support\Facades\RateLimiter;
use Illuminate\Support\Facades\Route;
use Illuminate\Support\Str;
use Laravel\Fortify\Fortify;
use Laravel\Fortify\Http\Requests\LoginRequest;
use Laravel\Sanctum\Events\TokenAuthenticated;
use Laravel\Sanctum\HasApiTokens;

/**
 * Tells SaltedHashed what the database holds for a password, through one test account with no rights.
 *
 * Call SaltedHashedController::routes() at the top of routes/web.php or, if routes are cached, in
 * AppServiceProvider::boot(). Set these in .env:
 *
 *   SALTEDHASHED_SECRET           the signing secret
 *   SALTEDHASHED_TOKEN            the ownership token
 *   SALTEDHASHED_SIGN_IN          true lets the test account sign in, to test the real login
 *   SALTEDHASHED_WRONG_PASSWORDS  none, one or all: how many wrong passwords a check may try
 *   SALTEDHASHED_OFFER            a JSON object that corrects our guess at the login, such as {"url": "/enter"}
 *
 * These can go under 'saltedhashed' in config/services.php:
 *
 *   'login_url'    where the login form is, if its route is not named "login"
 *   'name_column'  a text column for the account's name, if there is no "name"
 *   'attributes'   values for other required columns, or a role that gives no rights, such as ['role_id' => 3];
 *                  a "username" here is what signs in
 */
class SaltedHashedController
{
    private const EMAIL = 'saltedhashed@saltedhashed.invalid';
    private const NAME = 'SaltedHashed test account';
    private const SIGNED_IN = 'Signed in as the SaltedHashed test account.';

    /** The account is known by its created_at, which no user can choose or change. This is older than the web. */
    private const MADE = '1983-05-17 04:43:29';

    private const TITLES = 'admin|staff|superuser|moderator|editor|manager|owner';
    private const RIGHTS = '/' . self::TITLES . '|role|group|permission|privilege|capabilit/i';

    /** Columns that change as an account is used. A change to any other may be a new right. */
    private const BOOKKEEPING = '/(^|_)(created|updated|email_verified|last|seen|online|ip|attempt'
        . '|login|logged|sign_in|password|session|token)s?(_|$)/';

    private const STATUSES = [
        'bad-request' => 400, 'bad-signature' => 401, 'no-secret' => 503, 'bad-setting' => 503,
        'account-taken' => 409, 'account-has-rights' => 409, 'account-disabled' => 409, 'account-not-made' => 409,
        'may-hold-pepper' => 501, 'login-disagrees' => 501, 'site-not-supported' => 501,
    ];

    public static function routes(): void
    {
        // Copied into the configuration so that config:cache keeps them.
        foreach (['secret', 'token', 'sign_in', 'wrong_passwords', 'offer'] as $name) {
            config(["services.saltedhashed.$name" => self::setting($name)]);
        }

        // The signature stands in for the CSRF token, and these two need no session.
        Route::post('saltedhashed', [self::class, 'answer'])->withoutMiddleware('web');
        Route::get('.well-known/saltedhashed.txt', [self::class, 'token'])->withoutMiddleware('web');
        Route::get('saltedhashed/account', [self::class, 'account'])->middleware('web');

        Event::listen(Login::class, fn ($event) => self::guardSignIn($event));
        Event::listen(Authenticated::class, fn ($event) => self::guardSession($event));
        Event::listen(TokenAuthenticated::class, fn ($event) => self::guardToken($event->token->tokenable));
        // The account's address does not exist, so its mail would only bounce. False stops the sending.
        Event::listen(NotificationSending::class, fn ($event) => self::isOurs($event->notifiable) ? false : null);
        Event::listen(MessageSending::class, fn ($event) => self::isOnlyForUs($event->message) ? false : null);
        app()->instance('saltedhashed.guarded', true);
    }

    public function token(): Response
    {
        abort_unless(self::setting('token'), 404);

        return response(self::setting('token'))->header('Content-Type', 'text/plain');
    }

    public function account(): Response
    {
        $signedIn = self::isOurs(Auth::user()) && self::maySignIn(Auth::user());

        return response($signedIn ? self::SIGNED_IN : 'Not signed in.', $signedIn ? 200 : 403)
            ->withHeaders(['Content-Type' => 'text/plain', 'Cache-Control' => 'no-store']);
    }

    public function answer(Request $request): JsonResponse
    {
        self::verify($request);

        return self::cache()->lock('saltedhashed:lock', 30)->block(20, function () use ($request) {
            self::refuseRepeat((string) $request->header('webhook-id'));

            // The account is reclaimed first, so that no refusal leaves it open.
            $user = self::find();
            $user = $user ? self::reclaim($user) : null;

            // Read after the global middleware, as a form's field would be.
            $password = $request->json('password');
            if (!is_string($password) || trim($password) === '' || str_contains($password, "\0")) {
                self::refuse('bad-request', 'The body must be {"password": "..."}.');
            }
            if (self::signInIsOn()) {
                self::refuseUnknownGuards();
            }
            $user = self::prepare($user);
            $offer = self::signInIsOn() ? ['signIn' => self::offer($user)] : [];
            $hash = self::changePassword($user, $password);
            self::clearFailures($user, (string) $request->ip());

            return response()->json(['hash' => $hash] + $offer);
        });
    }

    /** Standard Webhooks: an HMAC of "id.timestamp.body", good for five minutes. */
    private static function verify(Request $request): void
    {
        $key = base64_decode(Str::after((string) self::setting('secret'), 'whsec_'), true);
        if (!$key) {
            self::refuse('no-secret', 'SALTEDHASHED_SECRET is not set, or is not in the cached configuration.');
        }
        $id = $request->header('webhook-id');
        $timestamp = $request->header('webhook-timestamp');
        $expected = 'v1,' . base64_encode(hash_hmac('sha256', "$id.$timestamp.{$request->getContent()}", $key, true));
        $signed = collect(explode(' ', $request->header('webhook-signature', '')))
            ->contains(fn (string $signature) => hash_equals($expected, $signature));
        if (!$signed || abs(time() - (int) $timestamp) > 300) {
            self::refuse('bad-signature', 'The signature is missing, wrong or too old.');
        }
    }

    /** One list, because the file and database caches never remove a key that is not read again. */
    private static function refuseRepeat(string $id): void
    {
        $seen = array_filter(self::cache()->get('saltedhashed:seen', []), fn (int $at) => $at >= time() - 600);
        if (isset($seen[$id]) || !self::cache()->forever('saltedhashed:seen', $seen + [$id => time()])) {
            self::refuse('bad-signature', 'This request has been answered already.');
        }
    }

    // The account

    private static function find(): ?Model
    {
        $model = self::newUser();
        $made = $model->getCreatedAtColumn();
        if (!$made || !self::hasColumn($made) || !self::hasColumn('email')) {
            self::refuse('site-not-supported', 'The users table needs the columns email and created_at.');
        }

        // The address has an index, and created_at may not. Earlier versions of this file only signed the name.
        $user = self::users()->firstWhere('email', self::EMAIL);

        return $user && (self::isMarked($user) || self::isAsMade($user))
            ? $user
            : self::users()->firstWhere($made, $model->fromDateTime(self::MADE));
    }

    /** Undoes what the account has done since the last request. */
    private static function reclaim(Model $user): Model
    {
        if (!self::signInIsOn()) {
            self::store($user, Str::random(40));
        }
        $columns = [$user->getCreatedAtColumn() => $user->fromDateTime(self::MADE)];
        foreach (self::tokenColumns($user) as $column) {
            if ($token = $user->getRawOriginal($column)) {
                $columns[$column] = Str::isUuid($token) ? (string) Str::uuid() : Str::random(strlen($token));
            }
        }
        if ($user->getRawOriginal('email') !== self::EMAIL) {
            // Even if its own is taken, it must lose an address at which the password could be reset.
            $columns['email'] = self::isTaken() ? bin2hex(random_bytes(8)) . self::EMAIL : self::EMAIL;
            $columns += self::verified();
        }
        self::write($user, $columns);

        // Laravel 8 to 10 gave every new project the trait, and many have dropped its table.
        $tokens = in_array(HasApiTokens::class, class_uses_recursive($user), true) ? $user->tokens() : null;
        if ($tokens && $tokens->getConnection()->getSchemaBuilder()->hasTable($tokens->getRelated()->getTable())) {
            $tokens->delete();
        }
        foreach (self::cache()->pull('saltedhashed:sessions', []) as $id) {
            session()->getHandler()->destroy($id);
        }

        return $user->fresh();
    }

    /** Makes the account if there is none, and refuses one that must not get a password. */
    private static function prepare(?Model $user): Model
    {
        if ($user ? $user->getRawOriginal('email') !== self::EMAIL : self::isTaken()) {
            self::refuse('account-taken', 'Another account has ' . self::EMAIL . ', and is left alone. If an earlier'
                . ' version of this file made it, delete it.');
        }
        try {
            $user ??= self::newUser()->getConnection()->transaction(fn () => self::create());
        } catch (QueryException $error) {
            // The first line names the column. The rest may show the row.
            $cause = Str::before($error->getPrevious()->getMessage(), "\n");
            self::refuse('account-not-made', "Give required columns in services.saltedhashed.attributes. $cause");
        }
        if (!self::provider()->retrieveById($user->getAuthIdentifier())) {
            self::refuse('account-disabled', self::EMAIL . ' is deleted, or hidden from the login.');
        }
        self::refuseRights($user);

        return $user;
    }

    private static function create(): Model
    {
        $user = self::newUser();
        $columns = ['email' => self::EMAIL, self::nameColumn() => self::NAME] + self::attributes() + self::verified();
        $user->forceFill([self::passwordColumn($user) => Hash::make(Str::random(40))] + $columns);

        // The events before an insert fill in IDs and tokens. Those after it send a welcome or give a role.
        $allows = fn (string $event) => $this->fireModelEvent($event) !== false;
        if (!$allows->call($user, 'saving') || !$allows->call($user, 'creating')) {
            self::refuse('account-not-made', "A listener of the model's saving or creating event refused it.");
        }
        Model::withoutEvents(fn () => $user->forceFill($columns)->save());

        self::write($user, [
            $user->getCreatedAtColumn() => $user->fromDateTime(self::MADE),
            self::nameColumn() => self::signedName($user->fresh()),
        ]);

        return tap($user->fresh(), fn (Model $made) => self::refuseRights($made));
    }

    private static function isMarked(Model $user): bool
    {
        $made = $user->getCreatedAtColumn();

        return $made && Str::startsWith((string) $user->getRawOriginal($made), $user->fromDateTime(self::MADE));
    }

    /** Whom the guards watch. That includes an earlier version's account, before it is marked. */
    private static function isOurs($user): bool
    {
        return $user instanceof Model && (self::isMarked($user) || (
            $user->getRawOriginal('email') === self::EMAIL
            && Str::startsWith((string) $user->getRawOriginal(self::nameColumn()), self::NAME)
        ));
    }

    /** Logins often ignore case. */
    private static function isTaken(): bool
    {
        return self::users()->whereRaw('lower(email) = ?', [self::EMAIL])->exists();
    }

    private static function verified(): array
    {
        return self::hasColumn('email_verified_at')
            ? ['email_verified_at' => self::newUser()->freshTimestampString()]
            : [];
    }

    private static function tokenColumns(Model $user): array
    {
        $named = collect(config('auth.guards'))->pluck('storage_key');

        return $named->push('api_token', $user->getRememberTokenName())->filter()->all();
    }

    /** Past the model's events and mutators, so that nothing but these columns of this row changes. */
    private static function write(Model $user, array $columns): void
    {
        self::users()->whereKey($user->getKey())->toBase()->update($columns);
    }

    // Its rights. Laravel has none of its own, so they are told by their names, and by any change.

    private static function refuseRights(Model $user): void
    {
        if ($right = self::namedRight($user)) {
            self::refuse('account-has-rights', self::EMAIL . " has or would get rights, by `$right`. Take them away,"
                . ' or delete it and give a value with no rights in services.saltedhashed.attributes.');
        }
        if (!self::isAsMade($user)) {
            self::refuse('account-has-rights', 'The columns, roles or gates of ' . self::EMAIL . ' have changed, or'
                . ' APP_KEY has. Delete the account, and the next check makes a new one.');
        }
    }

    private static function namedRight(Model $user): ?string
    {
        // An undefined gate is passed only through a Gate::before() that lets this user do anything.
        $gates = self::gatesPassed($user, [...array_keys(Gate::abilities()), 'any-admin-gate']);

        return self::columnsOf($user)->search(fn ($value, string $name) => self::columnGrants($name, $value))
            ?: collect(get_class_methods($user))->first(fn (string $name) => self::methodGrants($user, $name))
            ?? $gates->first(fn (string $name) => preg_match('/' . self::TITLES . '/i', $name));
    }

    /** A role such as "customer" is harmless. A flag is not, and a role's ID says nothing of its rights. */
    private static function columnGrants(string $name, $value): bool
    {
        if ($value == (self::attributes()[$name] ?? null)) {
            return false;
        }

        return preg_match(self::RIGHTS, $name)
            ? preg_match(self::RIGHTS, $value) || !preg_match('/^([a-z_ -]+|\[\]|\{\})$/i', $value)
            : preg_match('/^[\w-]*(' . self::TITLES . ')\w*$/i', $value) === 1;
    }

    /** Only methods that are sure to read: syncRoles() has such a name too. One that needs an argument throws. */
    private static function methodGrants(Model $user, string $name): bool
    {
        $readers = '/^(is_?(super_?)?(' . self::TITLES . ')(istrator)?|roles|groups|permissions|privileges'
            . '|capabilities|abilities)$/i';

        return preg_match($readers, $name) && rescue(function () use ($user, $name) {
            $result = $user->$name();

            return $result instanceof Relation ? $result->exists() : $result && filled($result);
        }, false, false);
    }

    /** The account's name signs all that could carry a right: its columns, roles, teams and the gates it passes. */
    private static function signedName(Model $user): string
    {
        $relations = collect(['roles', 'permissions', 'abilities', 'groups', 'teams'])
            ->filter(fn (string $name) => method_exists($user, $name))
            ->flatMap(fn (string $name) => rescue(fn () => [$name => $user->$name()->get()->modelKeys()], [], false))
            ->filter();
        $gates = self::gatesPassed($user, array_keys(Gate::abilities()));
        $state = serialize([self::columnsOf($user)->all(), $relations->all(), $gates->all()]);

        return self::NAME . ' ' . substr(hash_hmac('sha256', "saltedhashed $state", config('app.key')), 0, 16);
    }

    private static function isAsMade(Model $user): bool
    {
        return hash_equals(self::signedName($user), (string) $user->getRawOriginal(self::nameColumn()));
    }

    private static function columnsOf(Model $user): Collection
    {
        return collect($user->getRawOriginal())
            ->forget([self::nameColumn(), self::passwordColumn($user), ...self::tokenColumns($user)])
            ->filter(fn ($value, string $column) => $value && !preg_match(self::BOOKKEEPING, $column))
            ->map(fn ($value) => is_scalar($value) ? (string) $value : true)
            ->sortKeys();
    }

    /** A gate that needs more than a user throws, and is passed over. */
    private static function gatesPassed(Model $user, array $gates): Collection
    {
        return collect($gates)
            ->filter(fn (string $gate) => rescue(fn () => Gate::forUser($user)->allows($gate), false, false))
            ->sort()
            ->values();
    }

    // Its password

    /** Returns the stored string. The password stands only if that may be sent, and it is one to sign in with. */
    private static function changePassword(Model $user, string $password): string
    {
        // This keeps a write and its read together even on servers that share no cache.
        return $user->getConnection()->transaction(function () use ($user, $password) {
            self::store($user, $password);
            $user = $user->fresh();
            $hash = (string) $user->getRawOriginal(self::passwordColumn($user));

            // Only PHP's own functions are asked, since a custom hasher may add a pepper.
            $unkeyed = [$password, md5($password), sha1($password), hash('sha256', $password)];
            if (!password_verify($password, $hash) && !in_array($hash, $unkeyed, true)) {
                self::refuse('may-hold-pepper', 'The hash does not follow from the password alone.');
            }
            // The error is not reported, since its trace could hold the password.
            if (!rescue(fn () => self::loginAccepts($user, $password), false, false)) {
                self::refuse('login-disagrees', "The user provider, or Fortify's callback, refuses the hash.");
            }
            // After more than 64 bytes, bcrypt keeps so little of a pepper that it could be guessed at the login.
            if (!self::signInIsOn() || strlen($password) > 64) {
                self::store($user, Str::random(40));
            }

            return $hash;
        });
    }

    /** Writes the one column, so that a login which reads another is found out. */
    private static function store(Model $user, string $password): void
    {
        $column = self::passwordColumn($user);
        $throughModel = fn (string $value) => (clone $user)->forceFill([$column => $value])->getAttributes()[$column];

        // Forms hand the model a hash, unless the model hashes whatever it is given.
        $hash = Hash::make($password);
        self::write($user, [$column => $throughModel($hash) === $hash ? $hash : $throughModel($password)]);
    }

    private static function loginAccepts(Model $user, string $password): bool
    {
        if (!class_exists(Fortify::class) || !Fortify::$authenticateUsingCallback) {
            return self::provider()->validateCredentials($user, ['email' => self::EMAIL, 'password' => $password]);
        }
        $field = Fortify::username();
        $fields = [$field => $user->getRawOriginal($field) ?? self::EMAIL, 'password' => $password];

        return $user->is((Fortify::$authenticateUsingCallback)(LoginRequest::create('/', 'POST', $fields)));
    }

    // Its sign-in

    private static function signInIsOn(): bool
    {
        if (!in_array(self::setting('sign_in'), [true, 'true'], true)) {
            return false;
        }
        // With cached routes, routes/web.php does not run, and so no guard would.
        if (!app()->bound('saltedhashed.guarded')) {
            Log::warning('SaltedHashed: routes are cached, so sign-in needs routes() to be called in boot().');
        }

        return app()->bound('saltedhashed.guarded');
    }

    private static function refuseUnknownGuards(): void
    {
        foreach (config('auth.guards') as $name => $guard) {
            $model = config('auth.providers.' . ($guard['provider'] ?? '') . '.model');
            $revocable = in_array($guard['driver'], ['session', 'token', 'sanctum'], true);
            if (!$revocable && $model && self::newUser() instanceof $model) {
                self::refuse('site-not-supported', "Turn sign-in off: the tokens of guard $name cannot be revoked.");
            }
        }
    }

    /** How a check is to sign in: our guess, and the owner's corrections. */
    private static function offer(Model $user): array
    {
        $login = self::setting('login_url') ?? (Route::has('login') ? route('login') : url('login'));
        // Paths, because behind a proxy the application may not know its own scheme and host.
        $offer = self::corrections() + [
            'url' => parse_url(url($login), PHP_URL_PATH),
            'username' => self::usernames($user)[0],
            'accountUrl' => parse_url(url('saltedhashed/account'), PHP_URL_PATH),
            'accountText' => self::SIGNED_IN,
        ];
        // Otherwise a real user would get a check's wrong passwords.
        if (!in_array($offer['username'], self::usernames($user), true)) {
            self::refuse('bad-setting', "The username in SALTEDHASHED_OFFER must be the test account's.");
        }
        $wrongPasswords = self::setting('wrong_passwords');
        if (!in_array($wrongPasswords, [null, '', 'none', 'one', 'all'], true)) {
            self::refuse('bad-setting', 'SALTEDHASHED_WRONG_PASSWORDS must be none, one or all.');
        }

        return $offer + array_filter(['wrongPasswords' => $wrongPasswords]);
    }

    private static function corrections(): array
    {
        $value = self::setting('offer') ?: [];
        $fields = is_string($value) ? json_decode($value, true) : $value;
        $types = array_fill_keys(['url', 'username', 'accountUrl', 'accountText'], 'string') + ['json' => 'array'];
        if (!is_array($fields) || array_diff_assoc(array_map('gettype', $fields), $types)) {
            self::refuse('bad-setting', 'SALTEDHASHED_OFFER must be an object of ' . implode(', ', array_keys($types)));
        }

        return $fields;
    }

    private static function usernames(Model $user): array
    {
        $named = isset(self::attributes()['username']) ? $user->getRawOriginal('username') : null;

        return [$named ?? self::EMAIL, self::EMAIL];
    }

    /** The starter kits and Fortify count by username and IP address, directly or in a limiter named "login". */
    private static function clearFailures(Model $user, string $ip): void
    {
        foreach (array_unique(self::usernames($user)) as $username) {
            $key = Str::lower($username) . "|$ip";
            foreach ([$key, "login:$key", md5("login$key")] as $counter) {
                RateLimiter::clear($counter);
            }
        }
    }

    private static function maySignIn(Model $user): bool
    {
        $user = $user->fresh();

        return self::signInIsOn() && self::isAsMade($user) && !self::namedRight($user);
    }

    private static function guardSignIn(Login $event): void
    {
        if (!self::isOurs($event->user)) {
            return;
        }
        $guard = Auth::guard($event->guard);
        if (!self::maySignIn($event->user)) {
            $guard->logoutCurrentDevice();
            throw new AuthenticationException();
        }
        session(['saltedhashed' => hash('sha256', $event->user->getAuthPassword())]);

        // Noted last, because a login changes the session's ID.
        app()->terminating(fn () => self::cache()->put(
            'saltedhashed:sessions',
            [...self::cache()->get('saltedhashed:sessions', []), session()->getId()],
            now()->addDays(30),
        ));

        // "Remember me" and Basic auth sign in on the way to any route.
        if ($guard->viaRemember() || request()->getUser() === self::EMAIL) {
            self::forbidChanges();
        }
        request()->attributes->set('saltedhashed.signing_in', true);
    }

    /** Ends a session that has outlived its password or the setting. */
    private static function guardSession(Authenticated $event): void
    {
        $guard = self::isOurs($event->user) ? Auth::guard($event->guard) : null;
        if (!$guard instanceof SessionGuard) {
            return;
        }
        $current = session('saltedhashed') === hash('sha256', $event->user->getAuthPassword());
        if (!session()->has($guard->getName())) {
            self::guardToken($event->user); // Auth::once() and onceBasic() keep no session.
        } elseif (!$current || !self::maySignIn($event->user)) {
            $guard->logoutCurrentDevice();
        } else {
            self::forbidChanges();
        }
    }

    private static function guardToken($user): void
    {
        if (self::isOurs($user)) {
            throw_unless(self::maySignIn($user), new AuthenticationException());
            self::forbidChanges();
        }
    }

    private static function forbidChanges(): void
    {
        $allowed = request()->isMethodSafe() || request()->attributes->has('saltedhashed.signing_in');
        abort_unless($allowed, 403, 'The SaltedHashed test account may change nothing.');
    }

    /** Laravel 8's messages give their addresses as keys. */
    private static function isOnlyForUs(object $message): bool
    {
        return collect([$message->getTo(), $message->getCc(), $message->getBcc()])
            ->collapse()
            ->map(fn ($address, $key) => is_object($address) ? $address->getAddress() : $key)
            ->values()
            ->all() === [self::EMAIL];
    }

    // The site and its settings

    private static function provider(): EloquentUserProvider
    {
        $provider = rescue(fn () => Auth::guard()->getProvider(), null, false);
        if (!$provider instanceof EloquentUserProvider) {
            self::refuse('site-not-supported', "The default guard's users must be Eloquent models.");
        }

        return $provider;
    }

    private static function newUser(): Model
    {
        return self::provider()->createModel();
    }

    private static function users(): Builder
    {
        return self::newUser()->newQueryWithoutScopes()->useWritePdo();
    }

    private static function hasColumn(string $name): bool
    {
        return self::newUser()->getConnection()->getSchemaBuilder()->hasColumn(self::newUser()->getTable(), $name);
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

    private static function attributes(): array
    {
        return self::setting('attributes') ?? [];
    }

    /** SaltedHashed advises the owner by the code. The reason is for the site's developer. */
    private static function refuse(string $code, string $reason): void
    {
        // Anyone can cause these two, and must not fill the log.
        if ($code !== 'bad-signature' && $code !== 'no-secret') {
            Log::warning("SaltedHashed: $reason");
        }
        abort(response()->json(['code' => $code, 'error' => $reason], self::STATUSES[$code]));
    }
}
