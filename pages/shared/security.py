"""Headers and size limits for a server that strangers can reach."""

from dash import Dash
from flask import Response

from data import limits


def protect(app: Dash) -> None:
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
        return response
