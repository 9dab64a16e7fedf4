from collections.abc import Callable

from django.http import HttpRequest, HttpResponse
from django_q.tasks import async_task

from registry.notifications.models import Backlog

Handler = Callable[[HttpRequest], HttpResponse]


def dispatch_soon(get_response: Handler) -> Handler:
    """After a write, starts the job now and not at its next minute. Nothing depends on this but speed."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        if request.method == "POST" and response.status_code < 400 and Backlog.objects.exists():
            async_task("registry.notifications.services.dispatch", save=False)
        return response

    return middleware
