"""The routes behind the run panel. They begin with an underscore: they serve the pages, and are not public."""

import functools
import io
import logging
import time
from dataclasses import asdict
from typing import Any

import xarray as xr
from flask import Blueprint, Response, abort, request, send_file

from components.formatting import slug
from components.report import report_html
from data.databases import recheck_after
from data.tables import write_tables
from engine.errors import InputError
from models.catalogue import model_for, parse_settings
from models.outputs import DOCUMENTS, sections, viewed
from models.report.outputs import file_name
from models.settings import RunSettings
from pages.compare import comparison_of
from pages.run_panel import is_pinned
from pages.visitor import visitor
from service import comparing, preparing, results, runs, saved
from service.broker import BROKER_ERRORS, NO_SPACE, is_out_of_space
from service.exports import SUFFIXES, export
from service.identity import is_id

_LONGEST_POLL_SECONDS = 0.5
_LOOK_SECONDS = 0.025
_LATENESS = 0.05  # the share of its time by which a run's news may come late, so a long run is looked at seldom
_LARGEST_BODY_BYTES = 2_000_000

logger = logging.getLogger("cohortia")
routes = Blueprint("runs", __name__)


@routes.post("_runs")
def follow() -> dict[str, Any]:
    """Ask for a run and hear how it stands. `shown` is the preview that the page has, and `pinned` a saved run."""
    body = _body()
    if not isinstance(body.get("settings"), dict):
        abort(400)
    try:
        settings = parse_settings(body["settings"])
        pinned = body.get("pinned")
        if is_pinned(pinned, settings):
            return asdict(runs.Status(str(pinned), "finished", 1.0, pinned))
        return asdict(_news(settings, body.get("shown")))
    except InputError as error:
        return {"state": "failed", "message": str(error), "field": error.field}
    except BROKER_ERRORS as error:
        recheck_after(error)
        if is_out_of_space(error):
            logger.warning("A run was refused for lack of space: %s", error)
            return {"state": "failed", "message": NO_SPACE}
        _warn_once_a_minute(str(error), int(time.monotonic() // 60))
        return {"state": "offline", "message": "The queue cannot be reached. The run goes on when it is back."}
    except Exception as error:
        logger.exception("A run could not be queued.")
        message = f"The run stopped on an internal error ({type(error).__name__}). The server's log has details."
        return {"state": "failed", "message": message}


@routes.post("_runs/<run_id>/withdraw")
def withdraw(run_id: str) -> dict[str, Any]:
    _body()
    if not is_id(run_id):
        abort(404)
    try:
        runs.withdraw(run_id, visitor())
    except BROKER_ERRORS:
        abort(503)
    return {}


@routes.route("_preparing", methods=["GET", "POST"])
def what_is_being_prepared() -> dict[str, Any]:
    """A POST clears the failures, for a new try."""
    if request.method == "POST":
        _body()
        preparing.forget_failures()
    return {"work": preparing.states()}


@routes.get("_runs/<result_id>/report.html")
def report(result_id: str) -> Response:
    view = request.args.to_dict()
    result = viewed(_finished(result_id), view)
    model = model_for(result.attrs["kind"])
    if not model.page or not (parts := sections(model.outputs, result)):
        abort(404)
    query = request.query_string.decode("latin-1") or result.attrs["query"]
    text = report_html(result, parts, f"{request.base_url.partition('/_runs/')[0]}{model.path}?{query}", view)
    return _attachment(text.encode(), result.attrs, "-report.html")


@routes.get("_runs/<result_id>/tables<suffix>")
def tables(result_id: str, suffix: str) -> Response:
    if suffix not in SUFFIXES:
        abort(404)
    result = _finished(result_id)
    return _attachment(export(viewed(result, request.args.to_dict()), suffix), result.attrs, suffix)


@routes.get("_runs/<result_id>/bundles/<name>.zip")
def bundle(result_id: str, name: str) -> Response:
    result = _finished(result_id)
    make = {one.name: one.bundle for one in model_for(result.attrs["kind"]).outputs}.get(name) or abort(404)
    return _attachment(write_tables(make(result), ".zip"), result.attrs, f"-{name}.zip")


@routes.get("_runs/<result_id>/documents/<name>.<ending>")
def document(result_id: str, name: str, ending: str) -> Response:
    result = viewed(_finished(result_id), request.args.to_dict())
    output = next((each for each in model_for(result.attrs["kind"]).outputs if each.name == name), None)
    if not output or not output.document or f".{ending}" not in DOCUMENTS:
        abort(404)
    content = output.document(result, f".{ending}")
    return send_file(io.BytesIO(content), as_attachment=True, download_name=f"{file_name(result)}.{ending}")


@routes.get("_compare/report.<ending>")
def comparison_report(ending: str) -> Response:
    view = request.args.to_dict()
    if f".{ending}" not in comparing.REPORTS:
        abort(404)
    comparison = comparison_of([saved.own_run(visitor(), entry) for entry in view.get("runs", "").split(",")], view)
    if len(comparison.runs) < 2 or not comparison.years.size:
        raise InputError("A comparison needs two runs that share a year. Tick others.")
    name = slug(f"cohortia {comparison.place} compared") + f".{ending}"
    return send_file(io.BytesIO(comparing.document(comparison, f".{ending}")), as_attachment=True, download_name=name)


@routes.errorhandler(InputError)
def refuse(error: InputError) -> Response:
    return Response(str(error), 404 if isinstance(error, results.ResultGone) else 400, mimetype="text/plain")


def _finished(result_id: str) -> xr.Dataset:
    """A file has no place to say that it holds only the first runs."""
    result = results.load(result_id)
    if not result.attrs.get("complete", True):
        raise InputError("This run is not finished, so it has no files yet. Wait for it, or press Run again.")
    return result


def _body() -> dict[str, Any]:
    """Only JSON is taken, which a form on another site cannot send."""
    request.max_content_length = _LARGEST_BODY_BYTES
    try:
        body = request.get_json()
    except RecursionError:
        abort(400)
    return body if isinstance(body, dict) else abort(400)


def _news(settings: RunSettings, shown: object) -> runs.Status:
    """Waits a moment for something to draw, so that the page hears of it at once and a quick run needs one poll."""
    deadline = time.monotonic() + _LONGEST_POLL_SECONDS
    while True:
        status = runs.request(settings, visitor())
        under_way = status.state in ("waiting", "running") and status.result in (None, shown)
        if not under_way or time.monotonic() > deadline:
            return status
        time.sleep(min(max(_LATENESS * status.seconds, _LOOK_SECONDS), _LONGEST_POLL_SECONDS / 2))


@functools.lru_cache(maxsize=8)
def _warn_once_a_minute(cause: str, minute: int) -> None:
    logger.warning("The queue or the cache cannot be used: %s", cause)


def _attachment(content: bytes, attrs: dict[str, Any], ending: str) -> Response:
    name = slug(f"cohortia {attrs['place']} {attrs.get('scenario', '')} {attrs['kind']}")
    return send_file(io.BytesIO(content), as_attachment=True, download_name=name + ending)
