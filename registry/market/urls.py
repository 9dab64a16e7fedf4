from django.urls import include, path
from rest_framework.routers import SimpleRouter

from registry.market import views
from registry.market.api import Deliveries, Rates, SeriesList, Syncs

_router = SimpleRouter(use_regex_path=False)
_router.register("rate-deliveries", Deliveries, "rate-delivery")
_router.register("rate-syncs", Syncs, "rate-sync")
api = [path("series/", SeriesList.as_view()), path("rates/", Rates.as_view()), *_router.urls]

_SCREENS = [
    path("", views.series_list, name="list"),
    path("series/", views.series_page, name="series"),
    path("upload/", views.UploadSeries.as_view(), name="upload"),
    path("sync/", views.sync, name="sync"),
    path("rate-deliveries/<uuid:pk>/", views.delivery_page, name="delivery"),
    path("rate-deliveries/<uuid:pk>/accept/", views.decide, {"accept": True}, name="accept"),
    path("rate-deliveries/<uuid:pk>/discard/", views.decide, {"accept": False}, name="discard"),
]
urlpatterns = [path("market/", include((_SCREENS, "market")))]
