"""Headers and size limits for a server that strangers can reach."""

import mimetypes
from typing import Any

from dash import Dash
from flask import Response, request
from werkzeug.exceptions import RequestEntityTooLarge
from werkzeug.middleware.proxy_fix import ProxyFix

from data import limits


def upload_limit_tag() -> dict[str, Any]:
    """For assets/uploads.js, which refuses a large file before the browser reads and sends it."""
    limit = limits.UPLOAD_MEGABYTES
    return {"name": "upload-limit", "content": str(limit.value), "data-refusal": limit.refusal("{}", "The upload")}


def protect(app: Dash) -> None:
    """Call this before adding other `after_request` hooks: Flask runs them last to first."""
    app.server.debug = False  # whatever FLASK_DEBUG says
    # Python asks Windows' registry, which may call a script plain text, and `nosniff` would then leave a blank page.
    for suffix, kind in {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}.items():
        mimetypes.add_type(kind, suffix)
    # Anyone can send these headers, so they count only if the host says how many proxies set them.
    if proxies := limits.PROXIES.value:
        app.server.wsgi_app = ProxyFix(app.server.wsgi_app, x_for=proxies, x_proto=1, x_host=1)
    # An upload travels in base 64, a third larger. The margin lets the limit's own message be the one that shows.
    app.server.config["MAX_CONTENT_LENGTH"] = (limits.UPLOAD_MEGABYTES.value * 3 // 2 + 2) * limits.MEGABYTE
    policy = "; ".join(
        [
            "default-src 'self'",
            f"script-src 'self' {' '.join(app.csp_hashes())}",
            "style-src 'self' 'unsafe-inline'",
            "img-src 'self' data: blob:",
            "font-src 'self' data:",
            "object-src 'none'",
            "base-uri 'none'",
            "form-action 'self'",
            "frame-ancestors 'none'",
        ]
    )

    @app.server.after_request
    def add_headers(response: Response) -> Response:
        response.headers["Content-Security-Policy"] = policy
        response.headers["X-Content-Type-Options"] = "nosniff"
        response.headers["X-Frame-Options"] = "DENY"
        response.headers["Referrer-Policy"] = "no-referrer"
        response.headers["Permissions-Policy"] = "camera=(), geolocation=(), microphone=()"
        # A proxy's cache must not hand one visitor's cookie or results to another.
        if "Set-Cookie" in response.headers or request.blueprint in ("runs", "health", "prefixed_health"):
            response.headers["Cache-Control"] = "no-store"
        return response

    @app.server.errorhandler(RequestEntityTooLarge)
    def refuse_size(error: RequestEntityTooLarge) -> Response:
        sent, most = (request.content_length or 0), request.max_content_length or 0
        if most == app.server.config["MAX_CONTENT_LENGTH"]:
            message = limits.UPLOAD_MEGABYTES.refusal(f"about {sent * 3 / 4 / limits.MEGABYTE:,.0f}", "The upload")
        else:
            message = f"The request comes to {sent:,} bytes, and the limit is {most:,}."
        return Response(message, 413, mimetype="text/plain")
