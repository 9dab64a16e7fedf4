from lastro.settings import *  # noqa: F403

SECRET_KEY = "for tests only"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
LANGUAGE_CODE = "en"
# Otherwise each test client scans every static file.
WHITENOISE_AUTOREFRESH = True
