import os

from django.core.management import call_command
from django.core.wsgi import get_wsgi_application
from django.db import connections

os.environ["DJANGO_SETTINGS_MODULE"] = "shop.settings"
application = get_wsgi_application()
call_command("migrate", run_syncdb=True, verbosity=0, skip_checks=True)
connections.close_all()
