from django.urls import include, path, register_converter
from django.urls.converters import StringConverter
from rest_framework.routers import SimpleRouter

from pricing.derivatives.description import TICKER
from registry.quotes import views
from registry.quotes.api import CorporateEvents, Fixings, Quotes
from registry.quotes.models import CorporateEvent, Fixing, Quote


class TickerConverter(StringConverter):
    regex = TICKER


register_converter(TickerConverter, "ticker")

_router = SimpleRouter(use_regex_path=False)
_router.register("quotes", Quotes, "quote")
_router.register("corporate-events", CorporateEvents, "corporate-event")
_router.register("fixings", Fixings, "fixing")

api = _router.urls

_SCREENS = [
    path("", views.underlyings, name="list"),
    path("underlyings/<ticker:name>/", views.UnderlyingPage.as_view(), name="underlying"),
    path("fixings/", views.fixings_panel, name="panel"),
]
for _start, _word, _model in (
    ("", "quote", Quote),
    ("corporate-events/", "event", CorporateEvent),
    ("fixings/", "fixing", Fixing),
):
    _SCREENS += [
        path(f"{_start}new/", views.Type.as_view(model=_model), name=f"type_{_word}"),
        path(f"{_start}upload/", views.Upload.as_view(model=_model), name=f"upload_{_word}s"),
        path(f"{_start}<uuid:pk>/withdraw/", views.Withdraw.as_view(model=_model), name=f"withdraw_{_word}"),
    ]

urlpatterns = [path("quotes/", include((_SCREENS, "quotes")))]
