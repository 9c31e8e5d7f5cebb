"""Django settings. Whatever differs between installations comes from the environment."""

from importlib.util import find_spec
from pathlib import Path

from django.http.request import split_domain_port

from planner import environment as env

PACKAGE_DIR = Path(__file__).resolve().parent
# A checkout has templates/ and static/ at its top; a wheel carries them inside the package.
ASSETS_DIR = PACKAGE_DIR if (PACKAGE_DIR / "templates").is_dir() else PACKAGE_DIR.parent
DATA_DIR = env.folder("LOTWISE_DATA_DIR", "lotwise-data")
SECRET_KEY = env.secret_key("LOTWISE_SECRET_KEY", DATA_DIR / "secret_key")
DEBUG = env.flag("LOTWISE_DEBUG")

_site = env.site("LOTWISE_URL")
SITE_URL = _site.geturl() if _site else ""
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *([split_domain_port(_site.netloc)[0]] if _site else [])]
CSRF_TRUSTED_ORIGINS = [SITE_URL] if _site else []
_tls = SITE_URL.startswith("https:")
PROXIES = env.whole("LOTWISE_PROXIES", int(_tls), 0, 9)
SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https") if _tls else None
SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = _tls
SECURE_SSL_HOST = _site.netloc if _site else None
SECURE_HSTS_SECONDS = 365 * 24 * 3600 if _tls else 0
# Browsers remember these two, and they reach other sites of the domain. So they are the administrator's choice.
SECURE_HSTS_PRELOAD = env.flag("LOTWISE_HSTS_PRELOAD")
SECURE_HSTS_INCLUDE_SUBDOMAINS = env.flag("LOTWISE_HSTS_SUBDOMAINS") or SECURE_HSTS_PRELOAD
SILENCED_SYSTEM_CHECKS = ["security.W005", "security.W021"]
CSRF_FAILURE_VIEW = "planner.hosting.errors.expired_form"

WEB_PROCESSES = env.whole("LOTWISE_WEB_PROCESSES", 2, 1, 64)
MAX_REQUEST_MB = env.whole("LOTWISE_MAX_REQUEST_MB", 50, 1, 1000)
MAX_QUEUED_RUNS = env.whole("LOTWISE_MAX_QUEUED_RUNS", 30, 1, 10_000)
MAX_TIME_LIMIT = env.whole("LOTWISE_MAX_TIME_LIMIT", 600, 30, 86_400)
STALE_SECONDS = env.whole("LOTWISE_STALE_SECONDS", 20, 1, 3600)
DATA_UPLOAD_MAX_MEMORY_SIZE = MAX_REQUEST_MB * 2**20
DATA_UPLOAD_MAX_NUMBER_FIELDS = 20_000
# More than a drop takes, so that its own refusal is the one that is seen.
DATA_UPLOAD_MAX_NUMBER_FILES = 20

INSTALLED_APPS = [
    "planner.common",
    "planner.plants",
    "planner.accounts",
    "planner.activity",
    "planner.jobs",
    "planner.errands",
    "planner.catalog",
    "planner.demand",
    "planner.facts",
    "planner.scenarios",
    "planner.runs",
    "planner.plans",
    "planner.decisions",
    "planner.monday",
    "planner.replays",
    "planner.calculators",
    "planner.imports",
    "planner.uploads",
    "planner.schedule",
    "planner.review",
    "planner.connectors",
    "planner.home",
    "planner.api",
    "planner.hosting",
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "django_htmx",
    "ninja",
]
MIDDLEWARE = [
    "planner.hosting.middleware.security_headers",
    "planner.hosting.health.healthz",
    "planner.hosting.metrics.metrics",
    "django.middleware.security.SecurityMiddleware",
    "planner.hosting.middleware.Compression",
    "planner.hosting.static.StaticFiles",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "planner.hosting.middleware.request_limits",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "planner.hosting.middleware.sign_in_whole_page",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "planner.activity.once.ActOnce",
    "planner.plants.middleware.PlantMiddleware",
    "planner.activity.recording.KeepLog",
]
ROOT_URLCONF = "planner.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSETS_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": [
                "django.templatetags.i18n",
                "django.templatetags.static",
                "planner.common.templatetags.lotwise",
            ],
            "context_processors": [
                "django.template.context_processors.request",
                "django.template.context_processors.i18n",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "planner.plants.access.rights",
            ],
        },
    }
]
FORM_RENDERER = "planner.common.forms.Renderer"

DATABASES = {"default": env.database("DATABASE_URL", DATA_DIR / "lotwise.sqlite3")}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
BROKER_FILE = DATA_DIR / "broker.sqlite3"
BROKER_URL = env.broker("REDIS_URL", "LOTWISE_REDIS_CA_FILE") or "embedded://"
if BROKER_URL == "embedded://":
    env.keep_private(BROKER_FILE)

AUTH_USER_MODEL = "accounts.User"
LOGIN_URL = "accounts:sign_in"
LOGIN_REDIRECT_URL = "home:index"
LOGOUT_REDIRECT_URL = "accounts:sign_in"
PASSWORD_RESET_TIMEOUT = 24 * 3600
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
OIDC_ISSUER = env.issuer("LOTWISE_OIDC_ISSUER", "LOTWISE_OIDC_CLIENT_ID", "LOTWISE_OIDC_CLIENT_SECRET")
OIDC_CLIENT_ID = env.text("LOTWISE_OIDC_CLIENT_ID")
OIDC_CLIENT_SECRET = env.text("LOTWISE_OIDC_CLIENT_SECRET")
OIDC_INVITED_ONLY = env.flag("LOTWISE_OIDC_INVITED_ONLY")

CONNECTOR_HOSTS = env.origins("LOTWISE_CONNECTOR_HOSTS")
CONNECTOR_FOLDERS = env.folders("LOTWISE_CONNECTOR_FOLDERS")

_mail = env.mail_server("LOTWISE_MAIL_URL")
globals().update(_mail)
SENDS_MAIL = bool(_mail)
EMAIL_TIMEOUT = 10
DEFAULT_FROM_EMAIL = env.text("LOTWISE_MAIL_FROM", f"lotwise@{_site.hostname if _site else 'localhost'}")

LANGUAGE_CODE = "en"
LANGUAGES = [("en", "English"), ("hu", "Magyar")]
LOCALE_PATHS = [PACKAGE_DIR / "locale"]
FORMAT_MODULE_PATH = "planner.locale"
TIME_ZONE = env.time_zone("LOTWISE_TIME_ZONE")

STATIC_URL = "/static/"
# Found without importing Plotly, which is slow to load; only its script is used.
_plotly = find_spec("plotly")
assert _plotly and _plotly.origin
STATICFILES_DIRS = [ASSETS_DIR / "static", ("plotly", Path(_plotly.origin).parent / "package_data")]
WHITENOISE_USE_FINDERS = True
STORAGES = {
    "default": {"BACKEND": "django.core.files.storage.FileSystemStorage"},
    "staticfiles": {"BACKEND": "planner.hosting.static.VersionedStorage"},
}

METRICS_TOKEN = env.token("LOTWISE_METRICS_TOKEN")
_log_format = "json" if env.flag("LOTWISE_LOG_JSON") else "line"
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "filters": {"job": {"()": "planner.jobs.logs.JobFilter"}},
    "formatters": {
        "line": {"format": "%(asctime)s %(levelname)s [%(process)d] %(job)s%(message)s"},
        "json": {"()": "planner.jobs.logs.JsonLines"},
    },
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": _log_format, "filters": ["job"]}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {"planner": {"level": "INFO"}, "django": {"handlers": [], "level": "INFO"}},
}

env.refuse_misspellings()
