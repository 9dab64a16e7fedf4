from django.urls import URLPattern, include, path

from registry.market import views

api: list[URLPattern] = []

_SCREENS = [
    path("", views.series_list, name="list"),
    path("upload/", views.UploadSeries.as_view(), name="upload"),
]
urlpatterns = [path("market/", include((_SCREENS, "market")))]
