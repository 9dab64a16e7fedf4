from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LogoutView
from django.urls import include, path
from django.views.i18n import set_language
from drf_spectacular.views import SpectacularJSONAPIView, SpectacularSwaggerSplitView

import certificates.urls
import reconciliation.urls
import registry.admin
import registry.urls
from lastro import failures, views
from lastro.access import urls as access
from lastro.access.passwords import SignIn
from lastro.audit.views import Audit, Journal
from lastro.demo.book import sample_book
from lastro.demo.reconciliation import sample_books
from lastro.monitoring.metrics import metrics
from lastro.search import Search, search
from registry.kit.admin import site

api = [*registry.urls.api_routes, *certificates.urls.api, *reconciliation.urls.api, *access.api]
reference = SpectacularSwaggerSplitView.as_view(url_name="schema", template_name="api_reference.html")

urlpatterns = [
    path("", views.home, name="home"),
    path("healthz", views.healthz, name="healthz"),
    path("metrics", metrics, name="metrics"),
    path("login/", SignIn.as_view(), name="login"),
    path("logout/", login_not_required(LogoutView.as_view()), name="logout"),
    path("language/", login_not_required(set_language), name="set_language"),
    path("demo/sample.<slug:extension>", sample_book, name="sample_book"),
    path("demo/portfolios/<uuid:pk>/books.xlsx", sample_books, name="sample_books"),
    path("search/", search, name="search"),
    path("audit/", Audit.as_view(), name="audit"),
    path("", include("lastro.checkpoints.urls")),
    path("admin/", site.urls),
    path("api/docs/", reference, name="api_docs"),
    path("api/v1/schema/", SpectacularJSONAPIView.as_view(), name="schema"),
    path("api/v1/search/", Search.as_view()),
    path("api/v1/journal/", Journal.as_view()),
    path("api/v1/", include((api, "api"))),
    path("", include(access)),
    path("", include(registry.urls)),
    path("", include(certificates.urls)),
    path("", include(reconciliation.urls)),
]

handler400 = failures.bad_request
handler403 = failures.forbidden
handler404 = failures.not_found
handler500 = failures.server_error
