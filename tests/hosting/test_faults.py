"""Each fault strikes real processes in the middle of a run."""

import os
import signal
import subprocess
from pathlib import Path

import psutil
import pytest
import xarray as xr
from playwright.sync_api import expect

from models.catalogue import parse_settings
from service import saved
from service.broker import NO_SPACE
from service.local import run_now
from service.tasks import MOST_ATTEMPTS
from tests.hosting.cluster import Client, is_running
from tests.servers import skip_outside_ci, wait_for

SECOND_BATCH = 100


def assert_undisturbed(web, run, settings):
    xr.testing.assert_equal(web.result(run), run_now(parse_settings(settings)))


def first_batch_is_stored(status):
    return status["fraction"] >= (1 + 3 * 0.5) / 4  # the other three are held halfway


def held_midway(client, cues, settings):
    """Starts the run, and returns its id and the process that is in its second batch."""
    cues.give("hold")
    run = client.ask(settings)["run"]
    return run, psutil.Process(wait_for(lambda: cues.workers_in(SECOND_BATCH))[0])


def test_a_worker_killed_mid_batch_costs_only_that_batch(site, client, cues, settings):
    run, victim = held_midway(client, cues, settings)
    client.follow(settings, until=first_batch_is_stored)
    machine = next(worker for worker in site.workers if worker.process.pid == victim.ppid())
    machine.kill()
    cues.lift("hold")

    assert client.finish(settings) == run
    assert_undisturbed(site.web, run, settings)
    assert len(cues.workers_in(0)) == 1 and len(cues.workers_in(SECOND_BATCH)) == 2


def test_a_worker_that_was_only_frozen_does_no_harm_when_it_wakes(site, client, cues, settings):
    run, sleeper = held_midway(client, cues, settings)
    sleeper.suspend()
    try:
        wait_for(lambda: len(cues.workers_in(SECOND_BATCH)) == 2)
    finally:
        sleeper.resume()
    cues.lift("hold")

    assert_undisturbed(site.web, client.finish(settings), settings)
    assert wait_for(lambda: site.cluster.outcomes(run)) == ["finished"]


def test_the_page_picks_its_run_up_after_the_web_process_is_killed(site, cues, settings, open_page):
    cues.give("hold")
    visit = open_page(site.web, settings | {"uncertainty": "chance"})
    wait_for(lambda: cues.workers_in(SECOND_BATCH))
    expect(visit.status).to_contain_class("running")
    visit.settle()
    site.web.kill()
    expect(visit.status).to_contain_text("The server cannot be reached")
    cues.lift("hold")
    site.web.start()

    visit.finish()
    expect(visit.click("About this chart").card("population").get_by_text("400 runs").first).to_be_visible()
    assert sorted(first for first, _ in cues.starts()) == [0, 100, 200, 300]  # nothing was computed twice


@pytest.mark.parametrize("keeps_its_data", [False, True])
def test_a_run_outlives_a_restart_of_redis(site, client, cues, settings, keeps_its_data):
    run, _ = held_midway(client, cues, settings)
    client.follow(settings, until=first_batch_is_stored)
    if keeps_its_data:
        site.redis.client.save()
    site.redis.kill()
    assert client.ask(settings)["state"] == "offline"
    assert client.get("/ready").status_code == 503 and client.get("/health").status_code == 200
    cues.lift("hold")
    wait_for(lambda: all("The queue cannot be used" in worker.log.rpartition("is back")[2] for worker in site.workers))
    site.redis.start()

    assert client.finish(settings) == run
    (site.cluster.folder / "dump.rdb").unlink(missing_ok=True)
    assert_undisturbed(site.web, run, settings)
    assert len(cues.workers_in(0)) == (1 if keeps_its_data else 2)


def test_the_page_says_when_there_is_no_worker_and_goes_on_when_one_comes(site, settings, open_page):
    assert [worker.stop() for worker in site.workers] == [0, 0]
    site.redis.client.flushall()  # forgets the workers that earlier tests killed
    visit = open_page(site.web, settings | {"uncertainty": "chance"})
    expect(visit.status).to_contain_text("No worker is running")
    assert site.web.readiness()["workers"] == 0
    site.workers[0].start()
    visit.finish()


def test_a_batch_that_always_kills_its_worker_is_given_up(site, client, cues, settings):
    settings |= {"runs": 200}
    cues.give("kill")
    status = client.follow(settings)

    assert status["state"] == "failed" and f"lost {MOST_ATTEMPTS} times" in status["message"]
    assert len(cues.workers_in(SECOND_BATCH)) == MOST_ATTEMPTS
    assert wait_for(lambda: site.cluster.outcomes(status["run"])) == ["failed"]
    wait_for(lambda: all(sum(map(is_running, worker.family())) == 3 for worker in site.workers))  # all were replaced


def test_a_batch_that_always_raises_is_reported_at_once_and_can_be_tried_again(site, client, cues, settings):
    settings |= {"runs": 200}
    cues.give("raise")
    status = client.follow(settings)

    assert status["state"] == "failed" and "ZeroDivisionError" in status["message"]
    assert "secret" not in status["message"] and any("a secret of" in worker.log for worker in site.workers)
    assert client.ask(settings) == status and len(cues.workers_in(SECOND_BATCH)) == 1
    cues.lift("raise")
    client.withdraw(status["run"])
    assert_undisturbed(site.web, client.finish(settings), settings)


def test_two_visitors_share_one_computation_which_ones_cancel_does_not_stop(site, client, cues, settings):
    run, _ = held_midway(client, cues, settings)
    with Client(site.web.address) as other:
        assert other.ask(settings)["run"] == run
        client.withdraw(run)
        assert site.cluster.outcomes(run) == []
        cues.lift("hold")
        assert other.finish(settings) == run
    assert sorted(first for first, _ in cues.starts()) == [0, 100, 200, 300]
    assert wait_for(lambda: site.cluster.outcomes(run)) == ["finished"]


def test_the_last_cancel_frees_the_workers(site, cues, settings, open_page):
    cues.give("hold")
    visit = open_page(site.web, settings | {"uncertainty": "chance"})
    wait_for(lambda: cues.workers_in(SECOND_BATCH))
    expect(visit.status).to_contain_class("running")
    cancelled = site.web.log.count("outcome=cancelled")

    def claims():
        return [key for key in site.redis.client.hkeys("huey.results.cohortiamarks") if b"/claim/" in key]

    assert claims()
    visit.click("Cancel")
    wait_for(lambda: not claims())  # although the batches are still held
    assert site.web.log.count("outcome=cancelled") == cancelled + 1
    cues.lift("hold")
    visit.click("Run again").finish()


def test_a_full_redis_gives_a_message_and_recovers(site, client, cues, settings):
    run, _ = held_midway(client, cues, settings)
    site.redis.client.config_set("maxmemory", 1)
    try:
        assert client.follow(settings)["message"] == NO_SPACE
    finally:
        site.redis.client.config_set("maxmemory", 0)
    cues.lift("hold")
    client.withdraw(run)
    assert_undisturbed(site.web, client.finish(settings), settings)


def test_a_damaged_cache_entry_is_computed_again_and_a_saved_run_is_not(site, client, cues, settings, monkeypatch):
    monkeypatch.setenv("COHORTIA_HOME", str(site.web.home))
    kept, unsaved = settings | {"runs": 10}, settings | {"runs": 20}
    runs = [client.finish(each) for each in (kept, unsaved)]
    saved.save("a" * 32, runs[0], "Kept")
    tables = [client.get(f"/_runs/{run}/tables.csv").content for run in runs]
    site.redis.client.flushall()  # as the watchdog does a minute later
    for path in site.web.home.glob("results/*/*/*.val"):
        with path.open("r+b") as file:
            file.seek(path.stat().st_size // 2)
            file.write(b"damage")

    assert [client.finish(each) for each in (kept, unsaved)] == runs
    assert [client.get(f"/_runs/{run}/tables.csv").content for run in runs] == tables
    saved_batches, unsaved_batches = [0, 5], [0, 10]
    assert sorted(first for first, _ in cues.starts()) == sorted(saved_batches + 2 * unsaved_batches)


@pytest.fixture(scope="module")
def small_server(new_cluster):
    """`serve`, with its home on a disk of 60 MB. The last test kills it."""
    mount = 'mount -t tmpfs -o size=60m none "$COHORTIA_HOME" && exec "$@"'
    if subprocess.call(["unshare", "--map-root-user", "--mount", "true"]):
        skip_outside_ci("needs a mount namespace, for a small disk of its own")
    with new_cluster() as cluster:
        yield cluster.serve(["unshare", "--map-root-user", "--mount", "sh", "-c", mount, "sh"]).wait_until_ready(1)


def test_a_full_disk_gives_a_message_and_harms_no_saved_run(small_server, cues, settings, open_page):
    web = small_server
    disk = Path(f"/proc/{web.process.pid}/root{web.home}")

    def save(seed):
        visit = open_page(web, settings | {"uncertainty": "chance", "runs": 50, "seed": seed}).finish()
        return visit.click("Save")

    def saved_files():
        return {path: path.read_bytes() for path in disk.glob("saved/*/**/*.*")}

    expect(save(1).click("Save run").page.get_by_text("Compare saved runs")).to_be_visible()
    before, second = saved_files(), save(2)
    assert len(before) == 2
    with Client(web.address) as client:
        run, _ = held_midway(client, cues, settings)
        with (disk / "ballast").open("wb", buffering=0) as ballast, pytest.raises(OSError, match="No space"):
            while True:
                ballast.write(bytes(1 << 16))
        cues.lift("hold")

        assert client.follow(settings)["message"] == NO_SPACE
        assert client.follow(settings | {"seed": 3})["message"] == NO_SPACE
        assert client.get("/ready").json()["disk"] is False
        expect(second.click("Save run").page.get_by_text("Your saved runs are as they were")).to_be_visible()
        assert saved_files() == before
        kept = next(path.stem for path in before if path.suffix == ".zip")
        assert client.get(f"/_runs/{kept}/tables.csv").ok

        (disk / "ballast").unlink()
        client.withdraw(run)
        assert client.finish(settings) == run
    assert "Traceback" not in web.log


def test_serve_outlives_the_loss_of_its_queue_and_ends_whole_on_ctrl_c(cluster, cues, settings):
    web = cluster.serve().wait_until_ready(1)
    with Client(web.address) as client:
        run, _ = held_midway(client, cues, settings)
        for path in [*web.home.glob("queue/*.db*"), *web.home.glob("results/cache.db*")]:
            path.unlink()
            path.write_bytes(b"not a database" * 1000)
        cues.lift("hold")
        assert client.finish(settings) == run
        assert_undisturbed(web, run, settings)
        cues.give("hold")
        client.follow(settings | {"runs": 600}, until=lambda status: status["state"] == "running")

    family = web.family()
    os.killpg(web.process.pid, signal.SIGINT)
    assert web.process.wait(60) == 0
    assert len(family) == 3 and not any(map(is_running, family)) and "Traceback" not in web.log


def test_serve_leaves_no_files_open_and_when_it_is_killed_no_process_behind(small_server, cues, settings):
    web, counts = small_server, []
    with Client(web.address) as client:
        for _ in range(60):
            assert client.get(f"/_runs/{'0' * 32}/tables.csv").status_code == 404
            counts.append(psutil.Process(web.process.pid).num_fds())
        assert sorted(counts)[40] <= counts[0] + 6, counts  # a Mac allows a process 256
        held_midway(client, cues, settings)
    family = web.family()
    web.process.kill()
    assert len(family) == 3
    wait_for(lambda: not any(map(is_running, family)), 60)
