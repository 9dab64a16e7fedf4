"""One set of settings, fit for production. docs/operation.md, access.md and monitoring.md list its variables."""

import os
import sys
import warnings
from decimal import Decimal
from pathlib import Path
from urllib.parse import urlsplit

import dj_database_url
import dj_email_url
import django_stubs_ext
from django.core.exceptions import ImproperlyConfigured

from lastro import schema
from phrases.language import LOCALE_DIR

django_stubs_ext.monkeypatch()
# pyHanko imports it, and Lastro does not use it.
warnings.filterwarnings("ignore", "DSA is deprecated")


def _choice(variable: str, default: str, *options: str) -> str:
    """A misspelt value must not switch a protection off."""
    if (value := (os.environ.get(variable) or default).lower()) not in options:
        raise ImproperlyConfigured(f"{variable} must be one of: {', '.join(options)}.")
    return value


def _whole(variable: str, default: int) -> int:
    if not (value := os.environ.get(variable) or str(default)).isdecimal():
        raise ImproperlyConfigured(f"{variable} must be a whole number.")
    return int(value)


# A wheel carries templates and static files inside the package; a checkout has them beside it.
_PACKAGE = Path(__file__).resolve().parent
BASE_DIR = _PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent

SECRET_KEY = os.environ.get("LASTRO_SECRET_KEY", "")
DEBUG = os.environ.get("LASTRO_DEBUG") == "1"
#: Set only by `lastro demo`, whose sign-in page offers the logins in this file.
DEMO_ACCESS_FILE = os.environ.get("LASTRO_DEMO_ACCESS")

_LOOPBACK = ("localhost", "127.0.0.1")
ALLOWED_HOSTS = [*_LOOPBACK, "[::1]", *os.environ.get("LASTRO_ALLOWED_HOSTS", "").split()]
if (_public := urlsplit(os.environ.get("LASTRO_PUBLIC_URL", ""))).hostname:
    ALLOWED_HOSTS.append(_public.hostname)
    CSRF_TRUSTED_ORIGINS = [f"{_public.scheme}://{_public.netloc}"]
if _public.scheme == "https":
    SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = True
    # Lastro does not speak TLS, so a proxy does.
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_HOST = _public.netloc
    SECURE_HSTS_SECONDS = 365 * 24 * 60 * 60
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

#: For the addresses in certificates and emails. `lastro serve` sets the local one.
SITE_URL = (os.environ.get("LASTRO_PUBLIC_URL") or os.environ.get("LASTRO_LOCAL_URL", "http://127.0.0.1:8000")).rstrip(
    "/"
)
PROXIES = _whole("LASTRO_PROXIES", 0)

#: In reais, for one holder with one issuer. Assessments show the total against it.
DEPOSIT_GUARANTEE = Decimal(os.environ.get("LASTRO_DEPOSIT_GUARANTEE", "250000"))

SIGNING_KEY = os.environ.get("LASTRO_SIGNING_KEY", "")
SIGNING_PASSPHRASE = os.environ.get("LASTRO_SIGNING_PASSPHRASE", "")

# EMAIL_BACKEND and its options. With no mail server, emails are files in a folder that the `lastro` command names.
vars().update(dj_email_url.parse(os.environ.get("LASTRO_EMAIL_URL") or "file:"))
EMAIL_FILE_PATH = os.environ.get("LASTRO_MAIL_FOLDER", "mail")
EMAIL_TIMEOUT = 20
DEFAULT_FROM_EMAIL = os.environ.get("LASTRO_EMAIL_FROM", "lastro@localhost")

INSTALLED_APPS = [
    "lastro.apps.Lastro",
    "registry.kit",
    "registry.apps.Journal",
    "registry.apps.Participants",
    "registry.apps.Hours",
    "registry.apps.Market",
    "registry.attachments",
    "registry.parts",
    "registry.apps.Assets",
    "registry.apps.Liens",
    "registry.quotes",
    "registry.disputes",
    "registry.assessments",
    "registry.apps.Requests",
    "registry.apps.Imports",
    "registry.apps.Notifications",
    "registry.valuations",
    "registry.billing",
    "registry.webhooks",
    "registry.dashboard",
    "certificates",
    "reconciliation",
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.postgres",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "django_filters",
    "django_htmx",
    "django_otp",
    "django_otp.plugins.otp_static",
    "django_otp.plugins.otp_totp",
    "django_q",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "rest_framework",
    "template_partials",
]

MIDDLEWARE = [
    "lastro.access.policy.public_address",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "lastro.monitoring.middleware.observe",
    "lastro.access.policy.content_security",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "registry.kit.http.SlashMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "lastro.access.sessions.guard",
    "registry.kit.http.ScreenMiddleware",
]

ROOT_URLCONF = "lastro.urls"
CSRF_FAILURE_VIEW = "lastro.failures.stale_form"
WSGI_APPLICATION = "lastro.wsgi.application"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [BASE_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["django.templatetags.i18n", "registry.kit.templatetags.kit"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "lastro.frame.context",
            ],
        },
    }
]
#: A form of terms can hold a table of 1,200 rows.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 10_000
FORM_RENDERER = "registry.kit.forms.Renderer"

STATIC_URL = "static/"
STATICFILES_DIRS = [BASE_DIR / "static"]
# Served from where they are installed, so there is no `collectstatic` step to forget.
WHITENOISE_USE_FINDERS = True

# The `lastro` command and manage.py set DATABASE_URL when they start the embedded server.
DATABASES = {
    "default": dj_database_url.config(default="postgresql:///lastro", conn_max_age=60, conn_health_checks=True)
}
# A database that is silent should soon be reported as down.
DATABASES["default"].setdefault("OPTIONS", {}).setdefault("connect_timeout", 10)
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

AUTH_USER_MODEL = "participants.User"
AUTHENTICATION_BACKENDS = ["registry.participants.authentication.ParticipantBackend"]
PASSWORD_HASHERS = ["django.contrib.auth.hashers.Argon2PasswordHasher"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 12}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
]
LOGIN_URL = LOGOUT_REDIRECT_URL = "login"
LOGIN_REDIRECT_URL = "home"
SESSION_COOKIE_AGE = 12 * 60 * 60
IDLE_MINUTES = _whole("LASTRO_IDLE_MINUTES", 30)
_TWO_FACTOR = _choice("LASTRO_TWO_FACTOR", "required", "required", "optional")
#: Never in a demo, whose logins are shared.
REQUIRE_SECOND_FACTOR = _TWO_FACTOR == "required" and not DEMO_ACCESS_FILE
OTP_TOTP_ISSUER = f"Lastro {_public.hostname or ''}".strip()

OIDC_ISSUER = "" if DEMO_ACCESS_FILE else os.environ.get("LASTRO_OIDC_ISSUER", "")
OIDC_CLIENT_ID = os.environ.get("LASTRO_OIDC_CLIENT_ID", "")
OIDC_CLIENT_SECRET = os.environ.get("LASTRO_OIDC_CLIENT_SECRET", "")
OIDC_NAME = os.environ.get("LASTRO_OIDC_NAME") or urlsplit(OIDC_ISSUER).hostname
if OIDC_ISSUER and not (OIDC_CLIENT_ID and OIDC_CLIENT_SECRET):
    raise ImproperlyConfigured("LASTRO_OIDC_ISSUER needs LASTRO_OIDC_CLIENT_ID and LASTRO_OIDC_CLIENT_SECRET.")
if OIDC_ISSUER and not (OIDC_ISSUER.startswith("https://") or urlsplit(OIDC_ISSUER).hostname in _LOOPBACK):
    raise ImproperlyConfigured("LASTRO_OIDC_ISSUER must begin with https://.")

LANGUAGE_CODE = "pt-br"
LANGUAGES = [("pt-br", "Português"), ("en", "English")]
LANGUAGE_COOKIE_AGE = 365 * 24 * 60 * 60
LOCALE_PATHS = [LOCALE_DIR]
TIME_ZONE = "America/Sao_Paulo"

Q_CLUSTER = {
    "name": "lastro",
    "orm": "default",
    "workers": 3,
    "timeout": 1800,
    # The retry clock starts when a job is fetched, not when it runs. Fetch little, and wait for three timeouts.
    "queue_limit": 1,
    "retry": 5500,
    "catch_up": False,
    "ack_failures": True,
    "log_level": "WARNING",
}

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["registry.kit.api.policies.BearerToken"],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_PARSER_CLASSES": ["registry.kit.api.policies.ExactJSONParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "registry.kit.api.policies.AnyAccept",
    "DEFAULT_PAGINATION_CLASS": "registry.kit.api.policies.Pages",
    "DEFAULT_FILTER_BACKENDS": ["registry.kit.api.policies.Filters"],
    "DEFAULT_SCHEMA_CLASS": "registry.kit.api.schema.Schema",
    "EXCEPTION_HANDLER": "registry.kit.api.problems.handle",
}
SPECTACULAR_SETTINGS = schema.SETTINGS

METRICS_TOKEN = os.environ.get("LASTRO_METRICS_TOKEN", "")
_LOG_FORMAT = _choice("LASTRO_LOG_FORMAT", "text" if sys.stderr.isatty() else "json", "json", "text")
_LOG_LEVEL = _choice("LASTRO_LOG_LEVEL", "warning" if DEMO_ACCESS_FILE else "info", "info", "warning", "error")
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"line": {"()": f"lastro.monitoring.logs.{_LOG_FORMAT.title()}"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "line"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {
        "lastro": {"level": _LOG_LEVEL.upper()},
        # A 4xx is an answer, not an event.
        "django.request": {"level": "ERROR"},
        # These bring handlers of their own, which would not scrub.
        **{
            name: {"handlers": [], "level": "WARNING", "propagate": True}
            for name in ("django", "django.server", "django-q", "gunicorn.error")
        },
    },
}
