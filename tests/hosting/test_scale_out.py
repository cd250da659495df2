"""Workers that share nothing with the web process but Redis."""

import psutil
import xarray as xr

from data.areas.templates import template_file
from models.catalogue import parse_settings
from service import uploads
from service.local import run_now
from tests.hosting.cluster import Client
from tests.servers import wait_for


def test_two_workers_share_an_uploaded_run_and_give_the_numbers_of_one(site, client, cues, monkeypatch):
    monkeypatch.setenv("COHORTIA_HOME", str(site.web.home))
    upload = uploads.store({"tables.zip": template_file(".zip")})
    settings = {"kind": "areas", "input": upload, "end": 2045, "runs": 600, "seed": cues.seed}
    cues.give("hold")
    client.ask(settings)
    wait_for(lambda: len(cues.starts()) >= 3)  # the first batch is done, and each worker is held in a later one
    supervisors = {psutil.Process(process).ppid() for _, process in cues.starts()}
    cues.lift("hold")
    run = client.finish(settings)

    assert supervisors == {worker.process.pid for worker in site.workers}
    assert not [path for worker in site.workers for path in worker.home.glob("uploads/*.zip")]
    xr.testing.assert_equal(site.web.result(run), run_now(parse_settings(settings), threads=1))
    assert wait_for(lambda: site.cluster.outcomes(run)) == ["finished"]


def test_a_country_run_overtakes_a_thousand_regional_runs(site, client, cues, settings):
    regional = {"kind": "areas", "input": "example-region", "runs": 1000, "seed": cues.seed}
    cues.give("hold")
    with Client(site.web.address) as planner:
        long_run = planner.ask(regional)["run"]
        wait_for(lambda: len(cues.starts()) >= 3)  # both workers are in batches that will not end

        client.finish(settings | {"seed": cues.seed + 10**6})

        status = planner.follow(regional, until=lambda status: status["result"])
        assert status["state"] == "running" and status["result"] == f"{long_run}-1"  # and it shows a preview
        planner.withdraw(long_run)
