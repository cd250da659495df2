"""Results, uploads and the cache: bounded, expiring, and never trusted."""

import io
import os
import pickle
import time
import zipfile

import diskcache
import numpy as np
import pytest
import xarray as xr

from data import cache, limits
from data.areas.templates import template_file
from data.uploads import load
from engine.errors import InputError
from models.areas.settings import AreaSettings
from models.country import opening
from service import result_file, results, saved, upkeep, uploads
from service.identity import run_id
from service.local import run_now
from service.opening import prepare_opening

ANNA, BO = "a" * 32, "b" * 32
DAY = 24 * 3600
SMALL = xr.Dataset({"people": (("run", "year"), [[1.5, 2.5]]), "names": ("year", ["ø", "=1"])}, {"year": [1, 2]})


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("COHORTIA_HOME", str(tmp_path))
    return tmp_path


class Trap:
    """Makes a folder if it is ever unpickled."""

    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return os.mkdir, (str(self.path),)


def packed(result):
    result_file.write(result, file := io.BytesIO())
    return file


def kept_run(upload_id):
    settings = AreaSettings.parse({"input": upload_id, "runs": 2, "end": 2027})
    results.keep(run_id(settings), packed(run_now(settings)))
    return run_id(settings)


def age(path, seconds):
    os.utime(path, (time.time() - seconds,) * 2)


def test_a_result_is_mapped_on_a_boundary_and_read_only():
    results.keep(ANNA, packed(SMALL))
    result = results.load(ANNA)
    xr.testing.assert_identical(result, SMALL)
    assert result["people"].values.ctypes.data % 64 == 0 and not result["people"].values.flags.writeable


def test_no_changed_or_missing_byte_gives_other_numbers_or_another_error():
    whole = packed(SMALL).getvalue()
    flipped = (whole[:at] + bytes([whole[at] ^ bit]) + whole[at + 1 :] for at in range(len(whole)) for bit in (1, 128))
    refused = 0
    for content in (*flipped, *(whole[:length] for length in range(0, len(whole), 7))):
        try:
            xr.testing.assert_identical(result_file.read(io.BytesIO(content)), SMALL)
        except result_file.DamagedResult:
            refused += 1
    assert refused > len(whole)


@pytest.mark.parametrize("compression", [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED])
def test_a_pickle_in_a_result_is_never_loaded(home, compression):
    np.save(trap := io.BytesIO(), np.array([Trap(home / "sprung")]), allow_pickle=True)
    with zipfile.ZipFile(packed(SMALL)) as sound, zipfile.ZipFile(file := io.BytesIO(), "w", compression) as archive:
        for name in sound.namelist():
            archive.writestr(name, trap.getvalue() if name == "0.npy" else sound.read(name))
    with pytest.raises(result_file.DamagedResult):
        result_file.read(file)
    assert not (home / "sprung").exists()


def test_a_pickle_in_a_cache_is_never_loaded(home):
    for name in ("results", "converted"):
        with diskcache.Cache(home / name) as plain:
            plain[ANNA] = plain[Trap(home / "sprung")] = Trap(home / "sprung")
    assert not results.exists(ANNA) and len(list(results.cache())) == 2
    assert cache.converted(ANNA, lambda: {"fresh": np.arange(2)})["fresh"].tolist() == [0, 1]
    assert not (home / "sprung").exists()
    pickle.loads(pickle.dumps(Trap(home / "sprung")))
    assert (home / "sprung").exists()


@pytest.mark.parametrize("part", ["*/*/*.val", "cache.db"])
def test_damaged_converted_data_are_converted_again(home, part):
    conversions = []

    def convert():
        conversions.append(True)
        return {"ages": np.arange(10_000)}

    for _ in range(2):
        cache.converted("ages:1", convert)
    assert len(conversions) == 1
    (path,) = (home / "converted").glob(part)
    content = path.read_bytes()
    path.unlink()
    path.write_bytes(b"damage" + content[6:] if part == "cache.db" else content[:200] + b"damage" + content[206:])
    for _ in range(2):
        assert cache.converted("ages:1", convert)["ages"].tolist() == list(range(10_000))
    assert len(conversions) == 2


def test_the_oldest_results_make_room_and_never_the_newest(monkeypatch):
    monkeypatch.setenv("COHORTIA_MAX_CACHE_MB", "3")
    names = [digit * 32 for digit in "1234"]
    for name, megabytes in zip(names[:3], (1.2, 1.2, 1.2), strict=True):
        results.keep(name, packed(xr.Dataset({"bytes": ("n", np.zeros(int(megabytes * 1e6), np.uint8))})))
    assert list(map(results.exists, names)) == [False, True, True, False]
    results.keep(names[3], packed(xr.Dataset({"bytes": ("n", np.zeros(4_000_000, np.uint8))})))
    assert list(map(results.exists, names)) == [False, False, False, True]


def test_after_a_week_only_saved_runs_and_their_uploads_are_left(home, monkeypatch):
    kept, dropped = (uploads.store({name: template_file(".zip")}) for name in ("kept.zip", "dropped.zip"))
    kept_id, dropped_id = kept_run(kept), kept_run(dropped)
    saved.save(ANNA, kept_id, "Kept")
    (draft := home / "saved" / "results" / ".0123.part").touch()
    now = time.time()
    for days, unsaved_are_left in ((6.9, True), (7.1, False)):
        monkeypatch.setattr(time, "time", lambda days=days: now + days * DAY)
        upkeep.expire()
        assert results.exists(dropped_id) == (home / "uploads" / f"{dropped}.zip").exists() == unsaved_are_left
        assert results.exists(kept_id) and list(load(kept)) == ["kept.zip"]
    assert not draft.exists() and not list(home.glob("results/*/*/*.val"))
    with pytest.raises(InputError, match="Upload them again"):
        load(dropped)


def test_idle_uploads_make_room_and_those_in_use_do_not(home, monkeypatch):
    monkeypatch.setenv("COHORTIA_MAX_ALL_UPLOADS_MB", "2")
    first, second = (uploads.store({name: bytes(900_000)}) for name in "ab")
    assert uploads.store({"b": bytes(900_000)}) == second
    with pytest.raises(InputError, match=r"2\.8 MB of uploads, and the limit is 2"):
        uploads.store({"c": bytes(900_000)})
    for upload_id, hours in ((first, 2), (second, 3)):
        age(home / "uploads" / f"{upload_id}.zip", hours * 3600)
    third = uploads.store({"c": bytes(900_000)})
    assert {path.stem for path in home.glob("uploads/*.zip")} == {first, third}


def test_saved_runs_are_bounded_over_all_visitors(home, monkeypatch):
    run = kept_run(uploads.store({"tables.zip": template_file(".zip")}))
    monkeypatch.setenv("COHORTIA_MAX_ALL_SAVED_MB", "2")
    saved.save(ANNA, run, "Fits")
    results.saved_path(BO).write_bytes(bytes(2_000_000))
    with pytest.raises(InputError, match="MB of saved runs, and the limit is 2"):
        saved.save(BO, run, "Does not")
    assert [len(saved.saved_runs(visitor)) for visitor in (ANNA, BO)] == [1, 0]


@pytest.mark.parametrize("name", ["../../keys/secret", "/etc/passwd", "", "a\0b.csv", "caf\udce9.csv", "folder/"])
def test_a_files_name_is_only_a_name(home, name):
    upload_id = uploads.store({name: b"content"})
    assert list(load(upload_id).values()) == [b"content"]
    assert {path.name for path in home.rglob("*") if path.is_file()} == {"lock", f"{upload_id}.zip"}


@pytest.mark.parametrize("name", ["../saved/results/x", "upload-../x", "A" * 32, ANNA + "\n", None, 5])
def test_only_an_id_opens_a_result_or_an_upload(name):
    assert not results.exists(name)
    with pytest.raises(InputError, match="not the id"):
        load(name)


@pytest.mark.parametrize(("amount", "figure"), [(100.001, "100.1"), (234.5, "234.5"), (1e3, "1,000"), (np.inf, "more")])
def test_a_refusal_never_shows_the_limit_as_the_amount(amount, figure):
    limits.UPLOAD_MEGABYTES.check(100)
    with pytest.raises(InputError, match=f"comes to {figure} "):
        limits.UPLOAD_MEGABYTES.check(amount)


def test_the_opening_run_keeps_within_a_hosts_limits(monkeypatch):
    monkeypatch.setenv("COHORTIA_MAX_RUNS", "50")
    monkeypatch.setenv("COHORTIA_MAX_YEARS", "32")
    monkeypatch.setattr(opening, "ready_revisions", list)
    monkeypatch.setattr(opening, "present", lambda: 2027)
    prepare_opening()
    result = results.load(run_id(opening.opening_settings()))
    assert result.sizes["run"] == 50 and result["year"].values[[0, -1]].tolist() == [2027, 2055]
