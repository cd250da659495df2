"""Follow a few households through a run: who lived there each year, and what happened to them."""

from typing import Any

import numpy as np

from engine.households.attributes import Selection
from engine.households.population import HOUSEHOLD_TYPES, keyed_uniforms
from engine.households.simulation import Simulation

_OF_EACH_TYPE = 4
_TOLD = (
    *("was born", "died", "married", "divorced", "emigrated", "entered group quarters"),
    *("left the household", "joined the household", "entered the area"),
)


class Stories:
    """Plain JSON values. A member is a place in its household's list of `members`."""

    def __init__(self, simulation: Simulation) -> None:
        self._simulation = simulation
        households = simulation.population.households
        order = np.argsort(keyed_uniforms(simulation.step.clock.key("stories"), households["id"]))[:2000]
        kinds = (2, 3, 1, 4, 0, 5)  # families first: they have the most to tell
        homes = np.concatenate([order[households["type"][order] == kind][:_OF_EACH_TYPE] for kind in kinds])
        areas = simulation.population.labels["area"]
        self._stories: dict[int, dict[str, Any]] = {
            int(households["id"][home]): {
                "type": HOUSEHOLD_TYPES[households["type"][home]],
                "area": areas[households["area"][home]],
                "members": [],
                "events": [],
            }
            for home in homes
        }
        self._ids = np.array(sorted([np.iinfo(np.int32).min, *self._stories]))  # never empty
        self._numbers: dict[tuple[int, int], int] = {}
        simulation.listeners.append(self._hear)
        self.note_members()

    @property
    def told(self) -> list[dict[str, Any]]:
        return list(self._stories.values())

    def note_members(self) -> None:
        """Call after each step; it notes who is there at the turn of a year."""
        everyone = self._simulation.everyone
        if everyone.clock.end.is_integer():
            homes = np.flatnonzero(self._are_told(everyone.population.households["id"]))
            rows = everyone.population.members(homes)
            for story, member, _ in self._members(everyone, rows):
                story["members"][member]["years"].append(int(everyone.year))

    def _hear(self, happening: str, persons: Selection) -> None:
        if happening in _TOLD and persons.rows is not None:
            rows = persons.rows[self._are_told(persons.values("household"))]
            for story, member, area in self._members(persons, rows):
                story["events"].append({"date": persons.year, "member": member, "what": happening, "area": area})

    def _are_told(self, households: np.ndarray) -> np.ndarray:
        return self._ids.take(np.searchsorted(self._ids, households), mode="clip") == households

    def _members(self, persons: Selection, rows: np.ndarray) -> list[tuple[dict[str, Any], int, str]]:
        if not len(rows):
            return []
        chosen = Selection(persons.population, rows, persons.year, persons.clock)
        labels = persons.population.labels
        columns = [chosen.values(name).tolist() for name in ("born", "household", "id")]
        columns += [[labels[name][code] for code in chosen.values(name)] for name in ("sex", "area", "relationship")]
        found = []
        for born, household, person, sex, area, role in sorted(zip(*columns, strict=True)):
            story = self._stories[household]
            member = self._numbers.setdefault((household, person), len(story["members"]))
            if member == len(story["members"]):
                story["members"].append({"sex": sex, "born": born, "role": role, "years": []})
            found.append((story, member, area))
        return found
