<div id="app" data-page="auth/login"></div>
