"""Real files, as their offices hand them out."""

import csv

import pytest

from data.counts import read_counts
from data.counts.files import read_paths

EXPORTS = """abs_sdmx.csv cambodia.csv destatis_0006.csv dst_folk1a.csv eurostat_pjan.csv hmd_norway.txt ine_example.px
    jsonstat_canada.json kosis.csv.gz malawi_census.xlsx nomis_mye_api.tsv oecd.csv.gz ons_mye2019.xls quebec_isq.csv
    statcan.csv statsnz_rc.csv uk_planner_areas.csv us_acs_s0101.csv us_sc_est2024.csv"""
# The file lists one area of 341 people twice, and the published answer counts it twice.
REPEATED = {"us_acs_s0101.csv": (1, 341)}


@pytest.mark.parametrize("name", EXPORTS.split())
def test_an_export_gives_its_areas_and_people_without_a_flag(shared_data, name):
    folder = shared_data / "checks/exports"
    rows = csv.DictReader((folder / "answers.tsv").read_text(encoding="utf-8").splitlines(), delimiter="\t")
    answer = next(row for row in rows if row["file"] == name)
    counts, (areas, people) = read_counts(read_paths([folder / name])), REPEATED.get(name, (0, 0))
    assert len(counts.areas) == int(answer["areas"]) - areas
    assert counts.people()[max(counts.people())] == pytest.approx(int(answer["persons_last_year"]) - people, abs=0.5)


@pytest.mark.parametrize(
    ("path", "region", "year", "areas", "people"),
    [
        ("france", "France métropolitaine", 2021, 96, 65_235_843),
        ("scotland", "Scotland", 2018, 32, 5_438_100),
        ("finland", "Finland", 2024, 19, 5_635_971),
        ("norway/history", "", 2020, 356, 5_367_580),
    ],
)
def test_a_folder_gives_its_control_total(shared_data, path, region, year, areas, people):
    counts = read_counts(read_paths([shared_data / path]))
    within = [area for area, own in zip(counts.areas, counts.regions, strict=True) if own == region]
    table = counts.table.query(
        "year == @year and area in @within and count > 0", local_dict={"year": year, "within": within}
    )
    assert (table["area"].nunique(), table["count"].sum()) == (areas, people)
