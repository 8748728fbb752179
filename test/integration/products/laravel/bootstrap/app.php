<?php

// Debian carries the framework but not the skeleton, so this is the least of one. Composer would do the loading.
require_once 'Illuminate/autoload.php';
spl_autoload_register(function (string $class) {
    $file = dirname(__DIR__) . '/' . lcfirst(strtr($class, '\\', '/')) . '.php';
    if (str_starts_with($class, 'App\\') && is_file($file)) {
        require $file;
    }
});

// Nor does it carry Sanctum or Fortify. What the integration meets of them is imitated, unless they are on the path.
set_include_path(get_include_path() . PATH_SEPARATOR . dirname(__DIR__) . '/imitations');
spl_autoload_register(function (string $class) {
    $file = stream_resolve_include_path(strtr($class, '\\', '/') . '.php');
    if (str_starts_with($class, 'Laravel\\') && $file) {
        require $file;
    }
});

$app = new Illuminate\Foundation\Application(dirname(__DIR__));
$app->singleton(Illuminate\Contracts\Http\Kernel::class, App\Http\Kernel::class);
$app->singleton(Illuminate\Contracts\Console\Kernel::class, Illuminate\Foundation\Console\Kernel::class);
$app->singleton(Illuminate\Contracts\Debug\ExceptionHandler::class, Illuminate\Foundation\Exceptions\Handler::class);

return $app;
