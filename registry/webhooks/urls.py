from django.urls import URLPattern, URLResolver

api: list[URLPattern | URLResolver] = []
urlpatterns: list[URLPattern | URLResolver] = []
