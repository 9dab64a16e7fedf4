"""A receiver on the demo's own server, so that its webhooks have somewhere to go. A real registry has no such route."""

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_POST

#: Not a 500 for the one that fails, which would fill the demo's own log with errors.
_ANSWERS = {"ok": 204, "failing": 404, "gone": 410}


@login_not_required
@csrf_exempt
@require_POST
def receiver(request: HttpRequest, manner: str) -> HttpResponse:
    return HttpResponse(status=_ANSWERS.get(manner, 404))
