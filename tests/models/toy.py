"""A whole model in one file. Run as a script, it serves the dashboard with this model added."""

import logging
import threading
from typing import Literal

import numpy as np
import xarray as xr

from components.fan import fan_figure
from models.catalogue import MODELS
from models.model import Model, Page
from models.outputs import Output
from models.settings import RunSettings, setting
from models.summaries import series


class ColonySettings(RunSettings):
    kind: Literal["colony"] = "colony"
    founders: int = setting(100, "Founders", "how many there are at first", ge=1)
    growth: float = setting(2.0, "Growth, % a year", "the usual change in a year")
    luck: Literal["none", "some"] = setting("some", "Luck", "whether the years differ")


def run(settings, runs):
    luck = np.array([np.random.default_rng([settings.seed, run]).normal(size=10) for run in runs])
    yearly = 1 + (settings.growth + luck * (settings.luck == "some")) / 100
    people = settings.founders * np.insert(yearly.cumprod(axis=1), 0, 1, axis=1)
    return xr.Dataset({"people": (("run", "year"), people)}, {"year": range(2030, 2041)})


def combine(settings, parts):
    return xr.concat(list(parts), "run").assign_attrs(place="A colony", method="compound growth", source="Generated")


def means(result):
    return result["people"].mean("run").to_dataframe().reset_index()


def fan(result):
    return fan_figure(result, result["people"], "people", "People")


COLONY = Model(
    name="colony",
    purpose="grow a colony",
    settings=ColonySettings,
    run=run,
    combine=combine,
    outputs=[Output("people", table=means, json=lambda result: series(result["people"]), figure=fan, tab="Growth")],
    path="/colony",
    page=Page("Colony", "It grows."),
)


def serve():
    """With a worker in this process, since only this process knows the model."""
    from werkzeug.serving import make_server

    from app import server
    from service.broker import LANES, broker
    from service.identity import engine_version
    from service.tasks import perform

    logging.getLogger("werkzeug").setLevel(logging.WARNING)
    listening = make_server("127.0.0.1", 0, server, threaded=True)
    threading.Thread(target=listening.serve_forever, daemon=True).start()
    print(f"http://127.0.0.1:{listening.port}", flush=True)
    while not threading.Event().wait(0.1):
        for task in filter(None, (broker().take(lane) for lane in LANES)):
            perform(*task, engine_version())


if __name__ == "__main__":
    MODELS.append(COLONY)
    serve()
