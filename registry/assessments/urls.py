from django.urls import include, path
from rest_framework.routers import SimpleRouter

from registry.assessments import views
from registry.assessments.api import Assessments

_router = SimpleRouter(use_regex_path=False)
_router.register("assessments", Assessments, "assessment")
api = _router.urls

_SCREENS = [
    path("", views.AssessmentList.as_view(), name="list"),
    path("terms/", views.AssessTerms.as_view(), name="terms"),
    path("file/", views.AssessFile.as_view(), name="file"),
    path("assets/<uuid:pk>/", views.assess_asset, name="asset"),
    path("<uuid:pk>/", views.assessment_detail, name="detail"),
    path("<uuid:pk>/refresh/", views.refresh, name="refresh"),
]
urlpatterns = [path("assessments/", include((_SCREENS, "assessments")))]
