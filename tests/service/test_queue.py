"""The queue's rules, with this process as page, worker and watchdog. tests/hosting has the real processes."""

import io
import logging
import threading
import time
from types import SimpleNamespace

import pytest
import xarray as xr

from engine.errors import InputError
from models.country.settings import CountrySettings
from service import results, runs, supervisor, tasks, uploads, watchdog
from service.broker import LANES, MissingFile, broker
from service.identity import engine_version
from service.local import run_now
from service.queued_run import QueuedRun
from service.tasks import MOST_ATTEMPTS, perform
from service.watchdog import Watchdog

ANNA, BO = "a" * 32, "b" * 32


@pytest.fixture(autouse=True)
def own_home(tmp_path, monkeypatch):
    monkeypatch.setenv("COHORTIA_HOME", str(tmp_path))


@pytest.fixture
def impatient(monkeypatch):
    """A watchdog to which whatever stands still between two sweeps is lost or settled."""
    for name in ("LOST_SECONDS", "SETTLED_SECONDS"):
        monkeypatch.setattr(watchdog, name, 1e-4)
    dog = Watchdog()
    return lambda: [dog.sweep(), threading.Event().wait(0.001), dog.sweep()]


def country(**changes):
    return CountrySettings.parse({"country": "example-ageing", "start": 2000, "end": 2005, "runs": 200} | changes)


def work(most=1000, version=None):
    for _ in range(most):
        if task := next(filter(None, map(broker().take, LANES)), None):
            perform(*task, version or engine_version())
        else:
            return


def damage(key):
    broker()._files.put_data(f"{broker().read_mark(key)['copy']}/0", b"damaged")


def assert_finishes(settings):
    work()
    status = runs.request(settings, ANNA)
    assert status.state == "finished"
    xr.testing.assert_equal(results.load(status.result), run_now(settings))


def test_a_worker_that_dies_before_its_first_heartbeat_loses_nothing(impatient):
    runs.request(country(), ANNA)
    broker().take("quick")
    work()
    assert runs.request(country(), ANNA).fraction == 0.5
    impatient()
    assert_finishes(country())


def test_a_task_that_only_waits_its_turn_is_not_queued_again(impatient):
    runs.request(country(), ANNA)
    impatient()
    assert [broker().take("quick") is not None for _ in range(3)] == [True, True, False]


def test_runs_take_turns_and_a_long_one_shows_previews():
    first, second = (runs.request(country(runs=1200, seed=seed), ANNA).run for seed in (1, 2))
    work(8)
    for run, seed in ((first, 1), (second, 2)):
        preview = results.load(runs.request(country(runs=1200, seed=seed), ANNA).result)
        assert preview.sizes["run"] == 400 and not preview.attrs["complete"]
        assert set(QueuedRun.read(run).under("file")) == {*(f"batch-{number}" for number in range(4)), "combine-4"}


@pytest.mark.parametrize("is_lost", [False, True])
def test_the_result_is_begun_while_another_worker_has_the_last_batch(is_lost, monkeypatch):
    settings = country(runs=1200)
    run = QueuedRun.read(runs.request(settings, ANNA).run)
    last = run.batches_due()[-1]
    broker().mark(claim := run.key(f"claim/{last}"), {"time": 0, "fraction": 0.5})
    waits = []

    def other_worker(seconds):
        waits.append(QueuedRun.read(run.id).under("claim").keys())
        broker().unmark(claim)
        if not is_lost:
            perform(run.id, last, engine_version())

    monkeypatch.setattr(tasks, "time", SimpleNamespace(time=time.time, sleep=other_worker))
    assert_finishes(settings)
    assert waits == [{last, run.last_task}]
    assert QueuedRun.read(run.id).marks[f"attempts/{run.last_task}"] == 1


def test_a_damaged_part_is_made_again():
    run = runs.request(country(), ANNA).run
    work(1)
    damage(f"run/{run}/file/batch-0")
    assert_finishes(country())


def test_a_result_that_is_damaged_every_time_is_given_up():
    run = runs.request(country(), ANNA).run
    for _ in range(MOST_ATTEMPTS):
        work()
        damage(f"run/{run}/file/combine-2")
        assert runs.request(country(), ANNA).result is None
    work()
    assert "given up" in runs.request(country(), ANNA).message


def test_a_worker_of_another_version_refuses_the_run():
    runs.request(country(), ANNA)
    work(version="older")
    assert "another version" in runs.request(country(), ANNA).message


def test_only_the_last_withdrawal_cancels_and_it_is_logged_once(caplog, monkeypatch):
    monkeypatch.setattr(logging.getLogger("cohortia"), "propagate", True)
    caplog.set_level(logging.INFO, "cohortia")
    (run,) = {runs.request(country(), visitor).run for visitor in (ANNA, BO)}
    work(1)
    for visitor, goes_on in (("c" * 32, True), (ANNA, True), (BO, False), (BO, False)):
        runs.withdraw(run, visitor)
        assert QueuedRun.read(run).active == goes_on
    work()
    assert broker().marks() == {} and broker()._files.result_store_size() == 0
    assert [message.rpartition("=")[2] for message in caplog.messages] == ["cancelled"]


def test_a_full_queue_refuses_with_the_figure_but_not_for_the_other_lane_or_a_shared_run(monkeypatch):
    monkeypatch.setenv("COHORTIA_MAX_QUEUED", "2")
    for seed in (1, 2):
        runs.request(country(runs=2000, seed=seed), ANNA)
    with pytest.raises(InputError, match="3 waiting runs, and the limit is 2"):
        runs.request(country(runs=2000, seed=3), BO)
    assert runs.request(country(runs=2000, seed=1), BO).state == runs.request(country(), BO).state == "no-worker"


def test_in_a_full_queue_a_run_that_nobody_waits_for_gives_way(monkeypatch):
    monkeypatch.setenv("COHORTIA_MAX_QUEUED", "2")
    watched, left = (runs.request(country(seed=seed), ANNA).run for seed in (1, 2))
    broker().mark(f"run/{left}/watcher/{ANNA}", broker().now() - runs.ABANDONED_SECONDS - 1)
    new = runs.request(country(seed=3), BO).run
    assert {run.id for run in QueuedRun.all()} == {watched, new}


def test_a_result_whose_visitor_left_moves_to_the_cache_and_the_queue_empties(impatient):
    run = runs.request(country(), ANNA).run
    work()
    impatient()
    assert QueuedRun.read(run).finished and not results.exists(run)
    runs.collect_finished()
    impatient()
    assert results.exists(run) and broker().marks() == {} and broker()._files.result_store_size() == 0


def test_the_watchdog_clears_half_written_files_idle_uploads_and_runs_it_cannot_read(impatient):
    broker()._files.put_data("abc/0", b"half")
    broker().mark("draft/abc", {"copy": "abc", "sizes": [4]})
    uploads.publish(uploads.store({"a.csv": b"1"}))
    broker().mark(f"run/{'0' * 32}/record", {"from": "another version"})
    impatient()
    assert broker().marks() == {} and broker()._files.result_store_size() == 0


def test_the_supervisor_outlives_any_error_in_a_sweep(monkeypatch):
    stop, sweeps = threading.Event(), []

    def sweep(self):
        sweeps.append(runs.live_workers())
        if len(sweeps) == 3:
            stop.set()
        raise RuntimeError

    monkeypatch.setattr(Watchdog, "sweep", sweep)
    monkeypatch.setattr(supervisor, "SWEEP_SECONDS", 0.01)
    supervisor.supervise(1, stop)
    assert sweeps == [1, 1, 1] and runs.live_workers() == 0


def test_a_file_comes_back_whole_and_a_second_copy_leaves_the_first_alone():
    content = bytes(range(256)) * 70_000  # three chunks
    for version in (content, b"a late duplicate"):
        broker().put_file("key", io.BytesIO(version))
    broker().get_file("key", fetched := io.BytesIO())
    assert fetched.getvalue() == content and broker()._files.result_store_size() == 3
    broker().drop_file("key")
    with pytest.raises(MissingFile):
        broker().get_file("key", fetched)
