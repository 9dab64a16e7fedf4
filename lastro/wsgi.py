import gc
import os

from django.core.wsgi import get_wsgi_application
from django.urls import reverse

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "lastro.settings")
application = get_wsgi_application()
# Loads every view before the server forks, and not during each worker's first request.
reverse("home")
# What is loaded by now is never garbage, and the collector's rounds through it would pause a page.
gc.freeze()
