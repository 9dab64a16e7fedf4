from django.http import HttpRequest, HttpResponse

from registry.notifications.middleware import Handler
from registry.webhooks import jobs
from registry.webhooks.models import Backlog


def send_soon(get_response: Handler) -> Handler:
    """Spares an event the wait for the next minute's sweep."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        if request.method == "POST" and response.status_code < 400 and Backlog.objects.exists():
            jobs.soon()
        return response

    return middleware
