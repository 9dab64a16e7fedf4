from django.urls import path

from lastro.checkpoints import views

app_name = "checkpoints"
urlpatterns = [
    path("audit/checkpoints/", views.Checkpoints.as_view(), name="list"),
    path("audit/checkpoints/<uuid:pk>/", views.checkpoint_file, name="file"),
]
