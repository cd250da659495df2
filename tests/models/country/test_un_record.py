"""The country page's record of the UN's earlier projections."""

import pandas as pd

import cohortia
from benchmarks.un_record import outcomes, record, records
from data.wpp.track_record import RECORDS, Record
from models.country.outputs import OUTPUTS
from models.outputs import sections


def test_the_constants_are_the_scores_of_the_uns_files(shared_data):
    assert records(outcomes(shared_data / "checks" / "un-revisions")) == RECORDS


def test_a_corrected_base_is_an_error_of_the_total_but_not_of_growth():
    said = {"code": [1], "base": 100, "medium": 110, "low": 105, "high": 115}
    assert record(pd.DataFrame(said | {"revised_base": 125, "observed": 137.5})) == Record(1, 20.0, 0, 0.0, 100)


def test_the_report_gives_the_record_of_countries_of_that_size_and_none_for_an_invented_one(shared_data):
    def record_in_report(country):
        result = cohortia.country(country, start=2025, end=2030, runs=1).dataset
        return sections([output for output in OUTPUTS if output.name == "un_record"], result)

    assert "typical country of 1 to 10 million people by 5.2%" in str(record_in_report("Norway"))
    assert not record_in_report("example-ageing")
