"""The routes behind the run panel. They begin with an underscore: they serve the pages, and are not public."""

import io
import logging
import time
from dataclasses import asdict
from typing import Any

from flask import Blueprint, Response, abort, request, send_file

from components.formatting import slug
from components.report import report_html
from engine.errors import InputError
from jobs import results, runs
from jobs.broker import BROKER_ERRORS
from jobs.exports import SUFFIXES, export
from jobs.identity import is_id
from jobs.model import parse_settings
from jobs.tasks import NO_SPACE, is_out_of_space
from pages.shared.answers import answer_tables
from pages.shared.visitor import visitor
from pages.site import PAGES

_LONGEST_POLL_SECONDS = 0.5

logger = logging.getLogger("cohortia")
routes = Blueprint("runs", __name__)


@routes.post("_runs")
def follow() -> dict[str, Any]:
    """Ask for a run and hear how it stands. The answer waits a moment, so that a quick run needs no second poll."""
    body = request.get_json()
    if not isinstance(body, dict) or not isinstance(body.get("settings"), dict):
        abort(400)
    try:
        settings = parse_settings(body["settings"])
        pinned = body.get("pinned")
        if is_id(pinned) and results.exists(str(pinned)) and _has_settings(str(pinned), settings.stored()):
            return asdict(runs.Status(str(pinned), "finished", 1.0, pinned))
        deadline = time.monotonic() + _LONGEST_POLL_SECONDS
        while (status := runs.request(settings, visitor())).state in (
            "waiting",
            "running",
        ) and time.monotonic() < deadline:
            time.sleep(0.04)
        return asdict(status)
    except InputError as error:
        return {"state": "failed", "message": str(error), "field": error.field}
    except BROKER_ERRORS as error:
        logger.warning("The queue or the cache cannot be used: %s", error)
        if is_out_of_space(error):
            return {"state": "failed", "message": NO_SPACE}
        return {"state": "offline", "message": "The queue cannot be reached. The run goes on when it is back."}


@routes.post("_runs/<run_id>/withdraw")
def withdraw(run_id: str) -> dict[str, Any]:
    if not is_id(run_id):
        abort(404)
    try:
        runs.withdraw(run_id, visitor())
    except BROKER_ERRORS:
        abort(503)
    return {}


@routes.get("_runs/<result_id>/report.html")
def report(result_id: str) -> Response:
    result = results.load(result_id)
    page = PAGES[result.attrs["page"]]
    if page.report is None:
        abort(404)
    view = request.args.to_dict()
    link = (
        request.base_url.partition("/_runs/")[0]
        + f"{page.path}?{request.query_string.decode('latin-1') or result.attrs['query']}"
    )
    text = report_html(result, page.report(result, view), link, view)
    return _attachment(text.encode(), result.attrs, "-report.html")


@routes.get("_runs/<result_id>/tables<suffix>")
def tables(result_id: str, suffix: str) -> Response:
    if suffix not in SUFFIXES:
        abort(404)
    result = results.load(result_id)
    return _attachment(export(result, suffix, answer_tables(result, request.args)), result.attrs, suffix)


@routes.errorhandler(InputError)
def refuse(error: InputError) -> Response:
    return Response(str(error), 404 if isinstance(error, results.ResultGone) else 400, mimetype="text/plain")


def _has_settings(result_id: str, wanted: dict[str, Any]) -> bool:
    """A run saved by an earlier version lacks the settings that were added since."""
    return parse_settings(results.load(result_id).attrs["settings"]).stored() == wanted


def _attachment(content: bytes, attrs: dict[str, Any], ending: str) -> Response:
    name = slug(f"cohortia {attrs['place']} {attrs.get('scenario', '')} {attrs['kind']}")
    return send_file(io.BytesIO(content), as_attachment=True, download_name=name + ending)
