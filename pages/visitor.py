"""Visitors have no accounts. A random cookie tells whose saved runs and requests are whose."""

import secrets

from dash import get_relative_path
from flask import Response, g, request

from data import waiting
from service import preparing, saved, shares
from service.identity import is_id

_COOKIE = "cohortia_visitor"
_LONGEST_COOKIE_SECONDS = 400 * 24 * 3600


def visitor() -> str:
    if "visitor" not in g:
        known = request.cookies.get(_COOKIE)
        g.visitor = known if is_id(known) else secrets.token_hex(16)
    return g.visitor


def note_asker() -> None:
    """A page's callback does not wait for a download: it goes on in the background, and the page follows it."""
    is_posted = request.method == "POST" and request.is_json  # another site's form must not be given a new cookie
    shares.asker.set(shares.Asker.at(visitor(), request.remote_addr) if is_posted else None)
    is_page = request.path.endswith(("/_dash-update-component", "/_dash-layout"))
    waiting.instead.set(preparing.in_background if is_page else None)


def keep_cookie(response: Response) -> Response:
    """Each visit to a page renews it. Another site's form comes without the cookie, and must not get it replaced."""
    is_page = request.method == "GET" and response.status_code == 200 and response.mimetype == "text/html"
    if is_page:
        saved.note_visit(visitor())
    if is_page or ("visitor" in g and g.visitor != request.cookies.get(_COOKIE)):
        response.set_cookie(
            _COOKIE,
            visitor(),
            max_age=_LONGEST_COOKIE_SECONDS,
            path=get_relative_path("/"),
            httponly=True,
            samesite="Lax",
            secure=request.is_secure,
        )
    return response
