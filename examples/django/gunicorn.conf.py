import os

wsgi_app = "django.core.wsgi:get_wsgi_application()"
raw_env = ["DJANGO_SETTINGS_MODULE=shop.settings"]
bind = f"127.0.0.1:{os.environ.get('PORT', '8000')}"
