"""A forecast's assumptions are also shown alone, beside other runs', so each must be true by itself."""

from pathlib import Path

import pandas as pd

import cohortia

COUNTS = pd.read_csv(Path(__file__).parents[1] / "released/inputs/counts.csv")


def test_assumptions_name_their_subject_and_claim_no_step_that_was_not_taken():
    ages = [*map(str, range(90)), "90+"]
    single = pd.DataFrame({"area": "Ash", "year": 2020, "age": ages, "count": range(500, 45, -5)})
    for counts, has_bands in ((COUNTS, True), (single, False)):
        run = cohortia.forecast(counts, country="example-ageing", runs=1, end=2022)
        text = "\n".join(run.dataset.attrs["assumptions"])
        assert "\nFertility and mortality have the ages of" in text and "1.00 times" not in text
        assert ("Age bands are split" in text, "The open band 90+ is split" in text) == (has_bands, not has_bands)
