from lastro.settings import *  # noqa: F403

SECRET_KEY = "for tests only"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
LANGUAGE_CODE = "en"
# Otherwise each test client scans every static file.
WHITENOISE_AUTOREFRESH = True
# Tests sign in by `force_login`, and move the clock. Those of access switch these on.
REQUIRE_SECOND_FACTOR = False
IDLE_MINUTES = 0
# A failing test need not print a line for each call that it made.
LOGGING["loggers"]["lastro"]["level"] = "WARNING"  # noqa: F405
