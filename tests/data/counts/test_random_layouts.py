"""Whatever its layout, a table is read exactly or met with a question. It is never misread."""

import os

import pytest

from data.counts import Question
from tests.data.counts.layouts import render
from tests.data.counts.people import assert_read, read

SEEDS = range(int(os.environ.get("LAYOUTS", 80)))


def answered(table):
    """The reading, once each question has had its true answer."""
    choices = {}
    for _ in range(3):
        try:
            return read(table.files, **choices)
        except Question as question:
            is_about_areas = any(name in question.text for name in ("Ashby", "Brill", "Cole", "land", "Looe", "Marlow"))
            right = {"=area"} if is_about_areas else table.answers - {"=area"}
            option = next((option for option in question.options if option.value.endswith(tuple(right))), None)
            assert option, f"No option is true: {question}"
            choices[option.flag] = (
                option.value if option.flag == "decimal" else [*choices.get(option.flag, []), option.value]
            )
    raise AssertionError(f"Too many questions: {choices}")


@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_layout_is_read_exactly(seed):
    table = render(seed)
    assert_read(answered(table), table.people, table.years, table.sexes, within=1e-6)
