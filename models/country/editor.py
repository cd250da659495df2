"""The scenario editor of a country and of a forecast: presets, the three assumptions, and the scenario as a file."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import dash_mantine_components as dmc
import numpy as np
from dash import Input, Output, State, callback, clientside_callback, ctx, dcc, html, no_update

from components import controls
from components.formatting import slug
from engine.errors import InputError
from models.country import assumption_fields
from models.country.assumption_fields import parts_used
from models.country.charts import course_sketch
from models.country.scenario import ASSUMPTIONS, Scenario
from models.form import Changes, Values

_PARTS = {"kind": "value", "value": "value", "year": "value", "table": "data"}
_DECIMALS = {"fertility": 2, "life_expectancy": 1, "migration": 0}


@dataclass
class Editor:
    """Make one as the app is built, since it registers callbacks. Its ids all begin with `id`."""

    id: str
    of_un: bool  # whether it changes the UN's medium variant, or else a principal forecast
    presets: Mapping[str, Scenario]
    accepted: Callable[[Scenario], Scenario | None]  # raises if a file is for the other model
    own: Mapping[str, tuple[str, Any]]  # the fields that the model lays out: each one's property, and its empty value
    # From the `place`: the usual courses' years, their values by assumption and year, and a year for a first target.
    usual: Callable[..., tuple[Sequence[int], Any, int] | None]
    place: Sequence[State]
    sketch_height: int

    def __post_init__(self) -> None:
        id = self.id
        self._fields = {name: (f"{id}-{name}", held[0]) for name, held in {"name": ("value",), **self.own}.items()}
        for name in ASSUMPTIONS:
            self._fields |= {f"{name}.{part}": (f"{id}-{name}-{part}", holder) for part, holder in _PARTS.items()}
            assumption_fields.register(f"{id}-{name}", name)
        self.inputs = {f"scenario.{field}": Input(*holder) for field, holder in self._fields.items()}
        # The preset only fills other fields, but it names the results too.
        self.inputs["preset"] = Input(f"{id}-preset", "value")

        sketches = [f"{id}-{name}-sketch" for name in ASSUMPTIONS]
        draw = f"(figures) => {{ {sketches}.forEach((id, at) => dash_clientside.cards.sketch(id, figures[at])); }}"
        clientside_callback(draw, Input(f"{id}-sketches", "data"), prevent_initial_call=True)
        edits = {field: State(*holder) for field, holder in self._fields.items()}
        callback(
            output={
                "fields": {field: Output(*holder) for field, holder in self._fields.items()},
                "preset": Output(f"{id}-preset", "value"),
                "file_error": Output(f"{id}-file-error", "children"),
                "file": Output(f"{id}-file", "contents"),
            },
            inputs={
                "preset": self.inputs["preset"],
                "file": Input(f"{id}-file", "contents"),
                "kinds": [self.inputs[f"scenario.{name}.kind"] for name in ASSUMPTIONS],
            },
            state={"file_name": State(f"{id}-file", "filename"), "edits": edits, "place": list(self.place)},
            prevent_initial_call=True,
        )(self._fill_fields)
        callback(
            Output(f"{id}-downloaded", "data"),
            inputs={"clicks": Input(f"{id}-download", "n_clicks")},
            state={"edits": edits},
            prevent_initial_call=True,
        )(self._download)

    def preset(self, scenario: Scenario) -> dmc.Select:
        usual = "UN medium" if self.of_un else "Principal"
        labels = {key: preset.name or usual for key, preset in self.presets.items()}
        return controls.select(f"{self.id}-preset", "Preset", labels, self._preset_of(scenario), placeholder="My own")

    def assumptions(self, scenario: Scenario) -> list[html.Div]:
        return [
            assumption_fields.layout(f"{self.id}-{name}", name, labels, getattr(scenario, name), self.sketch_height)
            for name, labels in assumption_fields.kinds(self.of_un).items()
        ]

    def name(self, scenario: Scenario) -> dmc.TextInput:
        return dmc.TextInput(id=f"{self.id}-name", label="Scenario's name", value=scenario.name, debounce=True)

    def files(self) -> list[Any]:
        download = dmc.Button("Download it", id=f"{self.id}-download", variant="default")
        return [
            controls.row(controls.upload(f"{self.id}-file", "Open scenario"), download),
            dmc.Text(id=f"{self.id}-file-error", size="xs", c="#b3260c"),
            dcc.Download(id=f"{self.id}-downloaded"),
            dcc.Store(id=f"{self.id}-sketches"),
        ]

    def as_setting(self, values: Values) -> Values:
        """From the values of `inputs`."""
        return {"scenario": self._scenario({field: values[f"scenario.{field}"] for field in self._fields})}

    def messages(self, blame: Mapping[str, str]) -> Changes:
        """Each beside the field to blame. Where that is a whole assumption, it stands under its fields."""
        changes: Changes = {
            id: {"error": blame.get(f"scenario.{field}")}
            for field, (id, holder) in self._fields.items()
            if holder == "value" and not field.endswith(".kind")
        }
        for name in ASSUMPTIONS:
            message = blame.get(f"scenario.{name}.table") or blame.get(f"scenario.{name}")
            changes[f"{self.id}-{name}-table-error"] = {"children": message}
        return changes

    def sketches(self, years: Any, own: Any, usual: Any, usual_name: str) -> Changes:
        drawn = [course_sketch(years, *pair, usual_name, self.sketch_height) for pair in zip(own, usual, strict=True)]
        return {f"{self.id}-sketches": {"data": drawn}}

    def _scenario(self, edits: Values) -> Values:
        """The fields' values as a scenario's, less those that the chosen kinds do not use."""
        values = {name: edits[name] for name, (_, empty) in self.own.items() if edits[name] not in (empty, None)}
        for name in ASSUMPTIONS:
            parts = {part: edits[f"{name}.{part}"] for part in ("kind", *parts_used(edits[f"{name}.kind"]))}
            values[name] = {part: None if value == "" else value for part, value in parts.items()}
        return values | ({"name": edits["name"]} if edits["name"] else {})

    def _fill_fields(
        self, preset: str, file: str, kinds: list[str], file_name: str, edits: Values, place: list[Any]
    ) -> Values:
        fields: Values = dict.fromkeys(self._fields, no_update)
        # Emptying the upload lets the same file be chosen again.
        outputs = {"fields": fields, "preset": None, "file_error": None, "file": None}
        if preset and f"{self.id}-preset.value" in ctx.triggered_prop_ids:  # a reload may restore the kinds with it
            kept = dict.fromkeys(self.own, no_update)
            return outputs | {"fields": self._field_values(self.presets[preset]) | kept, "preset": preset}
        if ctx.triggered_id == f"{self.id}-file":
            try:
                scenario = Scenario.from_json(controls.uploaded(file, file_name)[file_name], file_name)
                scenario = self.accepted(scenario) or scenario
            except InputError as error:
                return outputs | {"file_error": str(error), "preset": no_update}
            return outputs | {"fields": self._field_values(scenario), "preset": self._preset_of(scenario)}
        name = next((name for name in ASSUMPTIONS if f"{self.id}-{name}-kind.value" in ctx.triggered_prop_ids), None)
        if name is None:
            return outputs
        if usual := self.usual(*place):
            fields |= _first_values(name, edits[f"{name}.kind"], *usual)
        if edits[f"{name}.table"]:
            fields[f"{name}.table"] = no_update
        if edits["name"] in {preset.name for preset in self.presets.values()}:
            fields["name"] = ""
        return outputs

    def _download(self, clicks: int, edits: Values) -> dict[str, str]:
        scenario = Scenario.parse(self._scenario(edits))
        return {"content": scenario.to_json(indent=2), "filename": slug(f"scenario {scenario.name}") + ".json"}

    def _preset_of(self, scenario: Scenario) -> str | None:
        return next((key for key, preset in self.presets.items() if preset == scenario), None)

    def _field_values(self, scenario: Scenario) -> Values:
        values = scenario.model_dump(mode="json")
        values["start"] = scenario.start and (str(scenario.start) if self.of_un else scenario.start)
        fields = {"name": scenario.name} | {name: values[name] or empty for name, (_, empty) in self.own.items()}
        for name in ASSUMPTIONS:
            for part, value in values[name].items():
                fields[f"{name}.{part}"] = "" if value is None and part != "table" else value
        return fields


def _first_values(name: str, kind: str, years: Sequence[int], courses: Any, target_year: int) -> Values:
    """A newly chosen kind starts close to the usual course, so that there is always something to run."""
    course = np.array(courses[list(ASSUMPTIONS).index(name)])
    course = course.round(-2 if np.abs(course).max() > 2000 else _DECIMALS[name]).tolist()
    table = dict(zip(years, course, strict=True))
    reached = table[max((year for year in years if year < target_year), default=years[0])]
    value = {"factor": 1, "change": 0, "count": course[0]}.get(kind, reached)
    return {f"{name}.value": value, f"{name}.year": target_year, f"{name}.table": table if kind == "table" else None}
