"""What browsers are held to: HTTPS, and the content security policy."""

from django.conf import settings
from django.core.exceptions import MiddlewareNotUsed
from django.http import HttpRequest, HttpResponse

from registry.kit.http import Handler

#: Should a user's text ever escape as markup, the browser still runs none of it.
POLICY = "; ".join(
    [
        "default-src 'none'",
        "script-src 'self'",
        "style-src 'self'",
        # A QR code, and the API reference's icons.
        "img-src 'self' data:",
        "connect-src 'self'",
        "form-action 'self'",
        "base-uri 'none'",
        "frame-ancestors 'none'",
    ]
)


def public_address(get_response: Handler) -> Handler:
    """Takes a call that does not say how it came to have come by the public HTTPS address.

    It is a probe, a script on this machine, or a proxy that sends no X-Forwarded-Proto, which a redirect would trap.
    """
    if not settings.SECURE_SSL_REDIRECT:
        raise MiddlewareNotUsed

    def middleware(request: HttpRequest) -> HttpResponse:
        if "HTTP_X_FORWARDED_PROTO" not in request.META:
            request.get_host()  # Refuses a name that is not ours.
            request.META.update(HTTP_X_FORWARDED_PROTO="https", HTTP_HOST=settings.SECURE_SSL_HOST)
        return get_response(request)

    return middleware


def content_security(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        # Django's debug pages are made of inline styles.
        if not (settings.DEBUG and response.status_code >= 400):
            response["Content-Security-Policy"] = POLICY
        return response

    return middleware
