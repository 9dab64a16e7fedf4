from django.conf import settings
from django.urls import include, path
from rest_framework.routers import SimpleRouter

from registry.webhooks.api import Allowances, Deliveries, Webhooks
from registry.webhooks.views import allowances, demo, webhooks

_router = SimpleRouter(use_regex_path=False)
_router.register("webhooks", Webhooks, "webhook")
_router.register("webhooks/deliveries", Deliveries, "delivery")
_router.register("webhooks/allowances", Allowances, "allowance")

api = _router.urls

_SCREENS = [
    path("", webhooks.WebhookList.as_view(), name="list"),
    path("new/", webhooks.Subscribe.as_view(), name="subscribe"),
    path("<uuid:pk>/", webhooks.WebhookDetail.as_view(), name="detail"),
    path("<uuid:pk>/amend/", webhooks.Amend.as_view(), name="amend"),
    path("<uuid:pk>/rotate/", webhooks.rotate, name="rotate"),
    path("<uuid:pk>/pause/", webhooks.pause, name="pause"),
    path("<uuid:pk>/resume/", webhooks.resume, name="resume"),
    path("<uuid:pk>/remove/", webhooks.remove, name="remove"),
    path("<uuid:pk>/test/", webhooks.send_test, name="test"),
    path("<uuid:pk>/resend/", webhooks.resend_failed, name="resend_failed"),
    path("deliveries/<uuid:pk>/", webhooks.delivery_detail, name="delivery"),
    path("deliveries/<uuid:pk>/resend/", webhooks.resend, name="resend"),
    path("allowances/", allowances.allowance_list, name="allowances"),
    path("allowances/new/", allowances.Grant.as_view(), name="allow"),
    path("allowances/<uuid:pk>/revoke/", allowances.revoke, name="disallow"),
]
if settings.DEMO_ACCESS_FILE:
    _SCREENS.append(path("demo/<slug:manner>/", demo.receiver))

urlpatterns = [path("webhooks/", include((_SCREENS, "webhooks")))]
