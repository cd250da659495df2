"""A report has the sections that its run calls for, with the run's own figures and no advice to the analyst."""

import io
import re
import shutil
import subprocess
from pathlib import Path

import docx
import numpy as np
import pandas as pd
import pytest

import cohortia
from components.formatting import count
from engine.errors import InputError
from models.outputs import viewed
from models.report import country, documents, regional
from models.report.blocks import Picture, Text, TextTable
from models.report.reader import for_readers

STORED = Path(__file__).parents[1] / "stored" / "release-2"
NAME = "=Ash & <b>Birch</b> 서울 %{x}"
USUAL = ["Births, deaths and migration", "What is assumed", "The figures by year"]
RECORD, SOURCES = "How good past forecasts were", "Sources and method"
ADVICE = re.compile(r"(?<![\w-])--[a-z]|`|\b[Yy]our?\b|\btab\b|(^|\. )(Use|Add|Upload|Give|Name|Try|Check|To replace) ")


def counts(*years):
    rows = [
        (area, year, sex, age, round(size * (1 + growth) ** (year - 2010) * (1 - age / 100)))
        for area, size, growth in (("Ash", 300, 0.01), ("Birch", 200, 0))
        for year in years
        for sex in ("female", "male")
        for age in range(91)
    ]
    return pd.DataFrame(rows, columns=["area", "year", "sex", "age", "count"])


@pytest.fixture(scope="module")
def early():
    return cohortia.forecast(counts(2015), end=2030, runs=2)


@pytest.fixture(scope="module")
def full(early):
    plan = {
        "dwellings": pd.DataFrame({"area": "Ash", "year": [2021, 2023], "type": "family houses", "count": [400, 0]}),
        "targets": pd.DataFrame({"area": ["Ash"], "year": [2026], "count": [34_000]}),
        "jobs": pd.DataFrame({"area": ["Birch"], "year": [2026], "count": [12_000]}),
        "rolls": pd.DataFrame({"school": "Elm", "year": [2019, 2020], "R": [50, 60], "1": [42, 57]}),
        "catchments": pd.DataFrame({"school": ["Elm"], "area": ["Ash"]}),
        "capacities": pd.DataFrame({"service": ["Elm"], "count": [100]}),
    }
    more = {"plan": plan, "scenario": "high-migration", "since": early, "name": NAME}
    return cohortia.forecast(counts(2010, 2015, 2020), end=2028, runs=10, **more)


@pytest.fixture(scope="module")
def on_ash(full):
    return regional.report(viewed(full.dataset, {"areas": "Ash"}))


def paragraphs(path):
    return [(one.style.name, one.text) for one in docx.Document(path).paragraphs]


def headings(path):
    return [text.partition(". ")[2] for style, text in paragraphs(path) if style == "Heading 2"]


def table(report, heading, first):
    found = next(one for one in report.sections[heading] if isinstance(one, TextTable) and one.header[0] == first)
    return pd.DataFrame(found.rows, columns=found.header).set_index(first)


def test_a_full_run_has_every_section_its_name_as_text_and_no_advice(full, tmp_path):
    full.report(path := tmp_path / "all.docx", pages="each")
    assert headings(path) == [*USUAL, "The variant", "The plan", "School rolls", RECORD, "What changed", SOURCES]
    titles = [text for style, text in paragraphs(path) if style == "Heading 1"]
    assert titles[0].startswith(NAME) and [title.split()[0].strip(":") for title in titles[1:]] == ["Ash", "Birch"]
    text = "\n".join(text for _, text in paragraphs(path))
    assert not ADVICE.search(text) and "The whole area" not in text
    for said in ("family houses", "primary pupils", "are left empty", "Jobs: ", "principal's", "1 of the 1 that"):
        assert said in text
    assert f"Method version {full.dataset.attrs['method_version']}," in text
    full.report(tmp_path / "all.xlsx")
    sheets = pd.read_excel(tmp_path / "all.xlsx", None)
    assert sheets["numbers"]["place"][0].endswith(NAME[1:]) and "Elm" in sheets["capacities"]["place"].tolist()
    assert sheets["revision"]["new"][0] == pytest.approx(full.summary()["revision"]["new"])


def test_its_figures_are_the_results(full, on_ash):
    ash = full.dataset.sel(area="Ash")
    people = ash["area_population"].sum("group")
    by_year = table(on_ash, "The figures by year", "Year")["People"]
    assert by_year.index.tolist() == [str(year) for year in range(2020, 2029)]
    assert by_year["2020"] == f"{counts(2020).query('area == @ash.area.item()')['count'].sum():,}"
    assert by_year["2025"] == count(float(people.sel(year=2025).median()))
    change = table(on_ash, USUAL[0], "Period").loc["2022–2023"]
    assert change["Total change"] == count(float(people.diff("year").sel(year=2023).mean()), True)
    own = table(on_ash, RECORD, "Launched").loc["2015 to 2020"]
    assert own["Counted"] == by_year["2020"]
    waterfall = next(one for one in on_ash.sections["What changed"] if isinstance(one, Picture))
    *steps, total = next(iter(waterfall.charts.values()))["data"][0]["x"]
    assert sum(steps) == total and f"{abs(total):,} " in on_ash.summary.findings[-1]


def test_the_components_are_drawn_with_their_past(on_ash):
    charts = [chart for one in on_ash.sections[USUAL[0]] if isinstance(one, Picture) for chart in one.charts.values()]
    assert [min(min(trace["x"]) for trace in chart["data"]) < 2019 for chart in charts] == [True] * 5


def test_a_run_from_one_date_leaves_sections_out_and_keeps_its_warnings_facts(early, tmp_path):
    early.report(path := tmp_path / "one.docx")
    assert headings(path) == [*USUAL, SOURCES]
    warnings = [text for style, text in paragraphs(path) if style == "Warning"]
    assert warnings[0] == "With one date no trend is known, so the bands are wide." and "only 2 runs" in warnings[1]
    assert not any(ADVICE.search(text) for _, text in paragraphs(path))


@pytest.mark.parametrize(
    ("remark", "kept"),
    [
        ("No year, so 2027 is assumed. Give the real one with --pick year=YEAR.", "No year, so 2027 is assumed."),
        ("Left out: Ash. If they merged or split, say how in a table named changes.", "Left out: Ash."),
        (
            "If it holds them, they are counted twice: leave it out with --skip A.",
            "If it holds them, they are counted twice.",
        ),
        ("As they move in. To replace assumed figures, fill in Occupants.", "As they move in."),
        ("Fill in their tables on the Plan tab.", ""),
        ("The UN's figure, which `country` follows, is 3%.", "The UN's figure is 3%."),
        ("Size follows from your headship rates.", "Size follows from the author's headship rates."),
        ("Check Point and St. Kilda have nobody. Open space: assumed rates.", None),
    ],
)
def test_a_remark_keeps_its_facts_and_loses_its_advice(remark, kept):
    assert for_readers(remark) == (remark if kept is None else kept)


@pytest.fixture(scope="module")
def crowded(full):
    warnings = [f"Warning {number}: " + "the counts of some area are in doubt, " * 6 for number in range(14)]
    return regional.report(full.dataset.assign_attrs(place="Wide Name " * 8, warnings=warnings))


def test_what_the_first_page_cannot_hold_follows_it(crowded):
    first, rest = crowded.pages()
    kept, moved = (
        [one.text for one in page if isinstance(one, Text) and one.style == "warning"] for page in (first, rest)
    )
    assert moved and kept[:-1] + moved == crowded.summary.warnings and kept[-1].startswith("Further warnings")
    assert TextTable(crowded.summary.header, crowded.summary.rows) in rest


@pytest.mark.skipif(not (shutil.which("soffice") and shutil.which("pdftotext")), reason="needs LibreOffice and Poppler")
def test_a_crowded_summary_keeps_to_its_page(crowded, tmp_path):
    (tmp_path / "report.docx").write_bytes(documents.document(crowded, ".docx"))
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    subprocess.run(["soffice", profile, "--headless", "--convert-to", "pdf", "report.docx"], cwd=tmp_path, check=True)
    pages = subprocess.check_output(["pdftotext", "report.pdf", "-"], cwd=tmp_path).decode().split("\f")
    assert "Source: " in pages[0] and pages[1].startswith("1. The summary, continued")


def test_a_name_changes_no_number_and_estimates_nothing_again(monkeypatch):
    plain = cohortia.forecast(counts(2010, 2015, 2020), end=2022, runs=2)
    for work in ("data.forecast.study.estimate", "models.backtest.launches.outcome_tables"):
        monkeypatch.setattr(work, None)
    named = cohortia.forecast(counts(2010, 2015, 2020), end=2022, runs=2, name=" Vale\nof\x00Ash ")
    assert named.dataset.equals(plain.dataset) and named.dataset.attrs["place"] == "Vale of Ash"
    assert "Vale of Ash" in named.figure("births").to_json()
    assert "The whole area" not in repr(named) + named.table().to_csv() + str(named.summary())
    with pytest.raises(InputError, match="Shorten it to 80"):
        cohortia.forecast(counts(2015), name="x" * 81)


def test_a_country_is_compared_with_today_and_has_the_uns_record(shared_data, tmp_path):
    run = cohortia.country("Peru", start=2000, end=2040, runs=10, scenario="high", report=tmp_path / "peru.docx")
    assert headings(tmp_path / "peru.docx") == [*USUAL, RECORD, SOURCES]
    report, people = country.report(run.dataset), run.dataset["population"].median("run")
    base = run.dataset.attrs["projection_start"]
    assert report.summary.rows[0][1:3] == [count(float(people.sel(year=year))) for year in (base, 2040)]
    assert "the UN missed" in report.summary.record[0] and "UN medium variant" in report.summary.findings[1]
    past = run.figure("assumed_fertility").data[-1]
    assert past.x[-1] == 1997.5 and 3 < past.y[-1] < 3.5 and np.all(np.diff(past.y) < 0)


def test_a_comparison_has_each_runs_figures(full, tmp_path):
    other = cohortia.forecast(counts(2010, 2015, 2020), end=2028, runs=10)
    cohortia.compare(other, full).report(path := tmp_path / "both.docx", areas="Birch")
    assert headings(path) == [*USUAL, "The differences", RECORD, SOURCES]
    assert paragraphs(path)[0][1].startswith("Birch") and not any(ADVICE.search(text) for _, text in paragraphs(path))
    last = [row.cells[-1].text.split("\n")[0] for row in docx.Document(path).tables[0].rows[1:3]]
    people = (run.dataset["area_population"].sel(area="Birch", year=2028).sum("group") for run in (other, full))
    assert last == [count(float(runs.median())) for runs in people]


@pytest.mark.parametrize("name", ["forecast-plan", "areas-plan", "neighbourhoods", "country"])
def test_a_stored_run_gives_its_numbers(name):
    run = cohortia.load(STORED / f"{name}.cohortia").dataset
    report = (country if name == "country" else regional).report(run)
    numbers = pd.read_excel(io.BytesIO(documents.document(report, ".xlsx")), "numbers").query("quantity == 'People'")
    assert numbers["q0.5"].iloc[-1] == pytest.approx(float(run["population"][:, -1].median()))
    assert all(report.sections[heading] for heading in (*USUAL, SOURCES))
