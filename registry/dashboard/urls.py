from django.urls import include, path
from django.views.generic import RedirectView

from registry.dashboard import views
from registry.dashboard.api import Dashboard, FailedJobs, QueuedJobs
from registry.dashboard.boards import BOARDS

api = [
    *(path(f"dashboards/{name}/", Dashboard.as_view(), {"name": name}) for name in BOARDS),
    path("jobs/queued/", QueuedJobs.as_view()),
    path("jobs/failed/", FailedJobs.as_view()),
]

_SCREENS = [
    path("", RedirectView.as_view(pattern_name="dashboard:usage", query_string=True), name="index"),
    *(path(f"{name}/", views.dashboard, {"name": name}, name=name) for name in BOARDS),
    path("jobs/queued/", views.QueuedJobs.as_view(), name="queued"),
    path("jobs/failed/", views.FailedJobs.as_view(), name="failed"),
]

urlpatterns = [path("dashboard/", include((_SCREENS, "dashboard")))]
