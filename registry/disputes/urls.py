from django.urls import include, path
from rest_framework.routers import SimpleRouter

from registry.disputes import views
from registry.disputes.api import Disputes

_router = SimpleRouter(use_regex_path=False)
_router.register("disputes", Disputes, "dispute")

api = _router.urls

_SCREENS = [
    path("", views.DisputeList.as_view(), name="list"),
    path("new/", views.Open.as_view(), name="open"),
    path("panel/", views.panel, name="panel"),
    path("<uuid:pk>/", views.dispute_detail, name="detail"),
    path("<uuid:pk>/answer/", views.Answer.as_view(), name="answer"),
    path("<uuid:pk>/comment/", views.Comment.as_view(), name="comment"),
    path("<uuid:pk>/withdraw/", views.Withdraw.as_view(), name="withdraw"),
    path("<uuid:pk>/decide/", views.Decide.as_view(), name="decide"),
    path("<uuid:pk>/files/<uuid:file_id>/", views.dispute_file, name="file"),
]

urlpatterns = [path("disputes/", include((_SCREENS, "disputes")))]
