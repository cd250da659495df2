"""The places that can be named in place of a user's files."""

from collections.abc import Callable
from dataclasses import replace

from data.areas.norway.study import norway
from data.areas.read import read_study
from data.areas.study import Study
from data.areas.templates import template_file
from data.neighbourhoods.examples import EXAMPLES as NEIGHBOURHOODS

GENERATED = "example-region"


def generated_region() -> Study:
    """The filled template, read as a user's copy of it would be."""
    return replace(
        read_study({"template.zip": template_file(".zip")}),
        title="Generated example region",
        source="Generated example from model schedules, not a real place",
        notes=("The people, rates and map are generated from model schedules. They describe no real place.",),
        generated=True,
        country="example-ageing",
    )


EXAMPLES: dict[str, Callable[[], Study]] = {
    "norway": norway,
    GENERATED: generated_region,
    **{name: example.as_study for name, example in NEIGHBOURHOODS.items()},
}
