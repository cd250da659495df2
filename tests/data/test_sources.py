import contextlib
import hashlib
import http.server
import threading

import pytest

from data import cache, sources, wpp
from data.wpp import catalogue
from engine.errors import InputError

CONTENT = b"country\tpeople\n" * 20_000


@contextlib.contextmanager
def mirror(answer):
    """A loopback server that sends `answer(path)`: the bytes, and the length that it promises."""
    asked = []

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            body, length = answer(self.path)
            self.send_response(200)
            self.send_header("Content-Length", str(length))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *message):
            pass

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server, pytest.MonkeyPatch.context() as patch:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        patch.setenv("COHORTIA_MIRROR", f"http://127.0.0.1:{server.server_port}")
        patch.setenv("NO_PROXY", "127.0.0.1")
        patch.setenv("no_proxy", "127.0.0.1")
        patch.delenv("COHORTIA_OFFLINE")
        yield asked
        server.shutdown()


@pytest.fixture
def bare_machine(tmp_path, monkeypatch):
    monkeypatch.setenv("COHORTIA_HOME", str(tmp_path))
    monkeypatch.delenv("COHORTIA_DATA", raising=False)
    monkeypatch.setattr(sources, "BESIDE_CHECKOUT", tmp_path / "nothing")
    return tmp_path


@pytest.fixture
def one_file(bare_machine, monkeypatch):
    pinned = {"set/table.txt": sources.SourceFile("", hashlib.sha256(CONTENT).hexdigest())}
    monkeypatch.setattr(sources, "sources", lambda: pinned)
    return "set/table.txt"


def test_a_file_is_downloaded_once_with_a_progress_bar(one_file, capsys):
    with mirror(lambda path: (CONTENT, len(CONTENT))) as asked:
        assert sources.find(one_file).read_bytes() == CONTENT
        sources.find(one_file)
    assert asked == ["/set/table.txt"]
    assert "100%" in capsys.readouterr().err


@pytest.mark.parametrize("sent", [CONTENT[:1000], CONTENT.upper()], ids=["interrupted", "altered"])
def test_a_bad_download_leaves_nothing_behind(one_file, bare_machine, sent):
    with mirror(lambda path: (sent, len(CONTENT))), pytest.raises(sources.DataUnavailable, match="cohortia fetch"):
        sources.find(one_file)
    assert [path for path in (bare_machine / "downloads").rglob("*") if path.is_file()] == []


def test_a_damaged_copy_is_replaced(one_file):
    with mirror(lambda path: (CONTENT, len(CONTENT))):
        sources.find(one_file).write_bytes(CONTENT[:50])
        assert not sources.is_local("set")
        assert sources.find(one_file).read_bytes() == CONTENT


def test_the_chosen_folder_comes_first(one_file, bare_machine, monkeypatch):
    for folder in ("chosen", "nothing", "downloads"):
        (bare_machine / folder / "set").mkdir(parents=True)
        (bare_machine / folder / one_file).write_bytes(CONTENT)
    assert sources.find(one_file).parts[-3] == "nothing"
    monkeypatch.setenv("COHORTIA_DATA", str(bare_machine / "chosen"))
    assert sources.find(one_file).parts[-3] == "chosen"


def test_a_revision_is_downloaded_and_converted_once(shared_data, bare_machine):
    def real(path):
        content = (shared_data / path[1:]).read_bytes()
        return content, len(content)

    assert not wpp.is_ready(2019)
    with mirror(real):
        assert catalogue._arrays.__wrapped__(2019)["code"].size == 201
    for path in (bare_machine / "downloads" / "wpp2019").iterdir():
        path.unlink()
    assert catalogue._arrays.__wrapped__(2019)["code"].size == 201


def test_what_the_first_release_converted_serves_when_the_files_are_gone(shared_data, request):
    kept = {name: values for name, values in catalogue._arrays(2024).items() if not name.startswith("annual")}
    request.getfixturevalue("bare_machine")
    assert not wpp.is_ready(2024)
    cache.converted("wpp2024:6ce908f3bcb099f9:2", lambda: kept)
    assert wpp.is_ready(2024)
    assert catalogue._arrays.__wrapped__(2024).keys() == kept.keys()


def test_the_pins_are_those_of_the_data_folder(shared_data):
    listed = {row.split("\t")[0]: row.split("\t")[1:] for row in (shared_data / "sources.tsv").read_text().splitlines()}
    for name, source in sources.sources().items():
        assert [source.url, source.sha256] == listed[name]


@pytest.mark.parametrize(
    ("name", "key"),
    [
        ("norway", "NOR"),
        ("NO", "NOR"),
        ("nor", "NOR"),
        (578, "NOR"),
        ("004", "AFG"),
        ("NA", "NAM"),
        ("uk", "GBR"),
        ("Côte d’Ivoire", "CIV"),
        ("south korea", "KOR"),
        ("Congo", "COG"),
        ("Kosovo", "412"),
    ],
)
def test_countries_answer_to_names_and_codes(shared_data, name, key):
    assert wpp.find_country(name).key == key


@pytest.mark.parametrize(
    ("name", "suggested"), [("Norwey", "Norway"), ("Indai", "India"), ("Korea", "Republic of Korea")]
)
def test_an_unknown_country_gets_the_nearest_names(shared_data, name, suggested):
    with pytest.raises(InputError, match=f"Did you mean.*{suggested}"):
        wpp.find_country(name)
