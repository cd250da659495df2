"""Uploads that correct or add to earlier ones, and runs that arrive as a file."""

import io

import pandas as pd
import pytest
from playwright.sync_api import expect

import cohortia
from data.counts import Choices, Question, read_counts
from engine.errors import InputError
from pages.site import PAGES
from service import result_file, run_file, saved
from tests.cli.test_forecast import counts

SMALL = "/regions?input=example-region&runs=3&end=2028"
TABLES = {
    "population.csv": "area,sex,age,count\nAsh,F,0-49,500\nElm,F,0-49,1000\n",
    "fertility.csv": "age,rate\n20-39,0.1\n",
    "mortality.csv": "year,age,rate\n2030,0-89,0.001\n2030,90+,0.2\n",
}


def upload(visit, control, files):
    chosen = [{"name": name, "mimeType": "text/plain", "buffer": content} for name, content in files.items()]
    visit.page.locator(f"#{control} input").set_input_files(chosen)
    return visit.settle()


def encoded(tables):
    return {name: text.encode() for name, text in tables.items()}


def test_a_corrected_or_further_file_keeps_the_others(visit):
    upload(visit.open(SMALL), "regions-upload", encoded(TABLES | {"mortality.csv": "age,rate\n0-39,0.1\n50+,0.1\n"}))
    expect(visit.page.get_by_role("group", name="Problems")).to_contain_text("mortality.csv")
    upload(visit, "regions-upload", encoded({"Mortality (1).csv": TABLES["mortality.csv"]}))
    upload(visit, "regions-upload", encoded({"immigration.csv": "area,sex,age,count\nAsh,F,20,7\n"}))
    read = visit.page.get_by_role("group", name="What was read")
    expect(read).to_contain_text("1,500 people")
    expect(read).to_contain_text("immigration.csv")
    visit.page.locator(".mantine-Pill-root", has_text="immigration.csv").locator("button").click()
    expect(read).not_to_contain_text("immigration.csv")
    assert visit.settle().click("Run these tables").finish().traces("population")["Median"]["y"][0] == 1500


@pytest.mark.parametrize(
    ("kind", "kept"), [("forecast", ["office.csv"]), ("areas", ["fertility.csv", "mortality.csv", "office.csv"])]
)
def test_a_table_that_raises_a_question_replaces_the_other_files_only_if_it_is_enough(kind, kept):
    panel = PAGES["/regions"]._pages[kind]._source
    earlier = encoded({name: TABLES[name] for name in ("fertility.csv", "mortality.csv")})
    table = pd.concat([counts().assign(variant=variant) for variant in ("Low", "High")])
    dropped = {"office.csv": table.to_csv(index=False).encode()}
    with pytest.raises(Question):
        read_counts(dropped, Choices())
    assert sorted(panel._joined(earlier, dropped)) == kept


def test_a_mailed_run_opens_with_its_inputs_and_downloads_again(visit, tmp_path):
    for name, content in encoded(TABLES).items():
        (tmp_path / name).write_bytes(content.replace(b"500", b"777"))
    run = cohortia.areas(tmp_path, end=2033, runs=3)
    run.dataset.attrs["place"] = "As it was stored"
    run.save(tmp_path / "Our town.cohortia")
    visit.open("/compare", finished=False).settle()
    with visit.page.expect_navigation():
        upload(visit, "run-file", {"Our town.cohortia": (tmp_path / "Our town.cohortia").read_bytes()})
    expect(visit.finish().card("population")).to_contain_text("As it was stored")
    name, content = visit.download(visit.page.get_by_role("button", name="Run file", exact=True))
    (tmp_path / name).write_bytes(content)
    assert cohortia.load(tmp_path / name).summary() == run.summary()
    assert visit.click("Scenario").enter("Fertility", 2).finish().traces("population")["Median"]["y"][0] == 1777


def test_a_file_chooses_neither_its_id_nor_its_link(tmp_path, monkeypatch):
    dataset = cohortia.country("example-young", end=1955, runs=1).dataset
    monkeypatch.setenv("COHORTIA_HOME", str(tmp_path))
    content = run_file.write(dataset.assign_attrs(page="//elsewhere", query="x"), {})
    entry = run_file.add_to_saved(content, "a.cohortia", "a" * 32)
    assert entry.link.startswith("/?runs=1") and run_file.add_to_saved(content, "b", "a" * 32) == entry
    assert len(saved.saved_runs("a" * 32)) == 1
    result_file.write(dataset.drop_attrs(), bare := io.BytesIO())
    for damaged in (content[:-200], b"year,count", bare.getvalue()):
        with pytest.raises(InputError, match="is no saved run"):
            run_file.add_to_saved(damaged, "c.cohortia", "a" * 32)
