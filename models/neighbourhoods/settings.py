"""The settings of a neighbourhood projection."""

from typing import Literal

from data import uploads
from data.areas.study import Study
from data.counts import NO_CHOICES, Choices
from data.neighbourhoods.examples import EXAMPLES
from data.neighbourhoods.migration import forecast_from_census, has_migration, with_drawn_migration, with_migration
from data.neighbourhoods.read import DEFAULT_SPAN, Neighbourhoods, read_neighbourhoods
from data.once import read_once
from engine.areas.inputs import Order
from engine.errors import InputError
from models.areas import inputs
from models.areas.settings import ProjectionSettings
from models.settings import setting
from models.synthesis.sources import census_setting, group_setting, trust_setting

_STARTS = {"fresh": "Fresh in each run", "shuffled": "Fresh and shuffled: wider bands", "once": "The same in all runs"}


class NeighbourhoodSettings(ProjectionSettings):
    kind: Literal["neighbourhoods"] = "neighbourhoods"  # type: ignore[assignment]
    input: str = census_setting("census tables, with fertility, mortality and any migration")
    synthesis: Literal["fresh", "shuffled", "once"] = setting(
        "fresh", "Starting population", "each run's own; its own, dealt out at random; or one for all", labels=_STARTS
    )
    estimate_migration: bool = setting(
        False, "Estimate migration by age", "estimate it from the census, as for a forecast from one date"
    )
    reconcile_to: str | None = trust_setting()
    group: str | None = group_setting()

    def neighbourhoods(self) -> Neighbourhoods:
        if self.input in EXAMPLES:  # no setting changes how they are read
            return _read(self.input, "age-last", None, None, NO_CHOICES, None)
        order = self.order or "age-last"
        first = _read(self.input, order, self.reconcile_to, self.group, self.choices, None)
        if self.start in (None, first.study.start) or first.synthesiser.census.year is None:
            return first
        return _read(self.input, order, self.reconcile_to, self.group, self.choices, self.start)

    def study(self) -> Study:
        found = self.neighbourhoods()
        if not self.estimate_migration:
            return with_drawn_migration(found.study) if self.uncertainty == "forecast" else found.study
        nation = self.country or (EXAMPLES[self.input].nation if self.input in EXAMPLES else None)
        start = self.start or found.study.start
        return _migrating(found.study, nation, start, self.end or start + DEFAULT_SPAN)

    def year_is_assumed(self) -> bool:
        return not (self.start or self.input in EXAMPLES or self.neighbourhoods().synthesiser.census.year)

    def year_warnings(self) -> list[str]:
        found = self.neighbourhoods()
        if self.year_is_assumed():
            return [
                f"The census tables state no year, so {found.study.start} is assumed, and every later year rests on "
                "that. Give their year as the start."
            ]
        stated = found.synthesiser.census.year
        is_moved = stated and self.start not in (None, stated)
        return [f"The census tables are those of {stated}, here placed in {self.start}."] if is_moved else []


def resolved(settings: NeighbourhoodSettings) -> NeighbourhoodSettings:
    """An assumed year is not spelt out, or the run's link and command would pass it off as given."""
    filled = inputs.resolved(settings)
    return filled.model_copy(update={"start": None, "end": settings.end}) if settings.year_is_assumed() else filled


@read_once(kept=3)
def _migrating(study: Study, nation: str | None, start: int, end: int) -> Study:
    if has_migration(study):
        message = "These tables have migration of their own, so there is none to estimate. Leave that setting off."
        raise InputError(message, "estimate_migration")
    return with_migration(study, forecast_from_census(study, nation, start, end))


@read_once(kept=3)
def _read(
    name: str, order: Order, reconcile_to: str | None, group: str | None, choices: Choices, start: int | None
) -> Neighbourhoods:
    if name in EXAMPLES:
        return EXAMPLES[name].read()
    return read_neighbourhoods(uploads.load(name), order, reconcile_to, group, choices, start)
