from django.urls import include, path
from rest_framework.routers import SimpleRouter

from certificates import desk_views as desk
from certificates import views
from certificates.api import Applications, Certificates, Verification

_router = SimpleRouter(use_regex_path=False)
_router.register("certificates", Certificates, "certificate")
_router.register("applications", Applications, "application")

api = [*_router.urls, path("verifications/<slug:token>/", Verification.as_view(), name="verification")]

_CERTIFICATES = [
    path("", views.CertificateList.as_view(), name="list"),
    path("assets/<uuid:pk>/", views.Obtain.as_view(), name="obtain"),
    path("<uuid:pk>/", views.certificate_detail, name="detail"),
    path("<uuid:pk>/pdf/", views.certificate_pdf, name="pdf"),
    path("<uuid:pk>/replace/", views.Replace.as_view(), name="replace"),
]
_DESK = [
    path("", desk.Queue.as_view(), name="queue"),
    path("new/", desk.Log.as_view(), name="log"),
    path("<uuid:pk>/", desk.application_detail, name="detail"),
    path("<uuid:pk>/amend/", desk.Amend.as_view(), name="amend"),
    path("<uuid:pk>/received/", desk.Redate.as_view(), name="redate"),
    path("<uuid:pk>/resend/", desk.Resend.as_view(), name="resend"),
    path("<uuid:pk>/locate/", desk.locate, name="locate"),
    path("<uuid:pk>/ask/", desk.Ask.as_view(), name="ask"),
    path("<uuid:pk>/answer/", desk.RecordAnswer.as_view(), name="answer"),
    path("<uuid:pk>/fee/", desk.RecordFee.as_view(), name="fee"),
    path("<uuid:pk>/issue/", desk.Issue.as_view(), name="issue"),
    path("<uuid:pk>/deny/", desk.Deny.as_view(), name="deny"),
]

urlpatterns = [
    path("certificates/", include((_CERTIFICATES, "certificates"))),
    path("desk/", include((_DESK, "desk"))),
    # Printed on certificates, so it can never move.
    path("verify/<slug:token>/", views.verify, name="verify"),
    # People type an address from paper in capitals.
    path("VERIFY/<slug:token>/", views.verify),
]
