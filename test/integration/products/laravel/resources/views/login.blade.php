<form method="POST" action="{{ route('login') }}">
    @csrf
    <p>{{ $errors->first() }}</p>
    <input type="text" name="{{ config('shop.signs_in_by') }}" value="{{ old(config('shop.signs_in_by')) }}">
    <input type="password" name="password">
    <button>Log in</button>
</form>
