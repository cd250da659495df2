"""One greedy visitor beside twenty ordinary ones, under the limits of a public demo."""

import io
import os
import time

import pytest

from cli.main import main
from data import limits
from data.uploads import path_of
from engine.errors import InputError
from models.country.settings import CountrySettings
from service import result_file, results, saved, shares, uploads
from service.identity import run_id
from service.local import run_now

GREEDY = "198.51.100.7"  # addresses from the ranges for documentation; nothing is sent to them
DAY = 24 * 3600


@pytest.fixture(autouse=True)
def demo(tmp_path, monkeypatch):
    monkeypatch.setenv("COHORTIA_HOME", str(tmp_path))
    monkeypatch.setenv("COHORTIA_PUBLIC_DEMO", "1")
    yield
    shares.asker.set(None)


def become(number, address):
    shares.asker.set(shares.Asker.at(f"{number:032x}", address))
    return f"{number:032x}"


def kept_run(seed):
    settings = CountrySettings(country="example-young", end=1960, runs=200, seed=seed)
    result_file.write(run_now(settings), file := io.BytesIO())
    results.keep(run_id(settings), file)
    return run_id(settings)


def test_a_greedy_visitor_leaves_the_queue_to_the_others():
    from app import server

    def ask(client, address, seed):
        settings = {"kind": "country", "country": "example-young", "end": 1960, "seed": seed}
        return client.post("/_runs", json={"settings": settings}, environ_base={"REMOTE_ADDR": address}).json

    one_cookie = server.test_client()
    answers = [ask(one_cookie, GREEDY, seed) for seed in range(5)]
    assert [answer["state"] for answer in answers] == ["no-worker"] * 3 + ["failed"] * 2
    assert "Your share of the queue" in answers[-1]["message"]
    answers = [ask(server.test_client(), GREEDY, seed) for seed in range(100, 160)]  # a new cookie each time
    assert sum(answer["state"] != "failed" for answer in answers) == 12 - 3
    assert "your network address" in answers[-1]["message"]
    ordinary = [ask(server.test_client(), f"203.0.113.{number}", 200 + number) for number in range(20)]
    assert {answer["state"] for answer in ordinary} == {"no-worker"}


def test_a_greedy_visitor_leaves_the_upload_space_to_the_others(monkeypatch):
    monkeypatch.setenv("COHORTIA_MAX_ALL_UPLOADS_MB", "7")
    monkeypatch.setenv("COHORTIA_MAX_OWN_UPLOADS_MB", "1")
    become(1, "203.0.113.99")
    shared = uploads.store({"0": bytes(450_000)})
    become(2, GREEDY)
    own = [uploads.store({str(number): bytes(450_000)}) for number in range(30)]
    assert [name for name in own if path_of(name).exists()] == [shared, *own[-2:]]
    with pytest.raises(InputError, match="your network address"):
        for number in range(100, 130):
            become(number, GREEDY)
            uploads.store({str(number): bytes(450_000)})
    ordinary = []
    for number in range(20):
        become(200 + number, f"203.0.113.{number}")
        ordinary.append(uploads.store({f"town {number}": bytes(100_000)}))
    assert all(path_of(name).exists() for name in ordinary)


def test_an_upload_through_the_page_counts_toward_the_share(monkeypatch):
    from app import server

    monkeypatch.setenv("COHORTIA_MAX_OWN_UPLOADS_MB", "0")
    with server.test_request_context("/_dash-update-component", method="POST", json={}):
        server.preprocess_request()
        with pytest.raises(InputError, match="COHORTIA_MAX_OWN_UPLOADS_MB"):
            uploads.store({"a.csv": b"1"})
    with server.test_request_context("/"):
        server.preprocess_request()


def test_new_cookies_do_not_fill_the_saved_runs(monkeypatch):
    monkeypatch.setenv("COHORTIA_MAX_SAVED_MB", "2")
    monkeypatch.setenv("COHORTIA_SHARES_PER_ADDRESS", "1")
    first, second = kept_run(1), kept_run(2)
    assert 1e6 < results.load(first).nbytes < 2e6
    saved.save(become(1, "2001:db8::1"), first, "One")
    with pytest.raises(InputError, match="your network address"):
        saved.save(become(2, "2001:db8::2"), second, "Two")
    saved.save(become(3, "2001:db8:1::1"), second, "Another's")


def test_pruning_takes_only_the_runs_of_those_who_stay_away(tmp_path, capsys):
    from app import server

    own, shared = kept_run(1), kept_run(2)
    away, back = (f"{number:032x}" for number in (1, 2))
    for visitor, run in ((away, own), (away, shared), (back, shared)):
        saved.save(visitor, run, "A run")
    for visitor in (away, back):
        os.utime(tmp_path / "saved/visitors" / visitor, (time.time() - 40 * DAY,) * 2)
    client = server.test_client()
    client.set_cookie("cohortia_visitor", back)
    client.get("/")
    assert main(["prune", "--days", "30"]) == 0 and "There are 2 saved runs" in capsys.readouterr().out
    assert len(saved.saved_runs(away)) == 2
    assert main(["prune", "--days", "30", "--delete"]) == 0
    assert [len(saved.saved_runs(visitor)) for visitor in (away, back)] == [0, 1]
    assert [results.saved_path(run).exists() for run in (own, shared)] == [False, True]


def test_one_setting_lowers_the_limits_and_a_hosts_own_still_win(monkeypatch):
    monkeypatch.setenv("COHORTIA_MAX_YEARS", "200")
    assert (limits.RUNS.value, limits.YEARS.value, limits.KEEP_SAVED_DAYS.value) == (1_000, 200, 30)
    monkeypatch.delenv("COHORTIA_PUBLIC_DEMO")
    assert (limits.RUNS.value, limits.KEEP_SAVED_DAYS.value) == (10_000, 0)
