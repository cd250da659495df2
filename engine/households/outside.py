"""Call outside models, and check what they hand back before it touches the population."""

import copy
import traceback
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from engine.draws import Array
from engine.errors import InputError
from engine.households.attributes import BUILT_IN, Selection
from engine.households.interface import OutsideModel, Rate
from engine.households.population import Column, extra_column
from engine.households.tables import RATED_EVENTS, YEARS_IN, annual_rate


class Outside:
    """One run's outside models, called in the order given."""

    def __init__(self, models: Sequence[OutsideModel]) -> None:
        self._models = copy.deepcopy(list(models))
        self._columns: list[set[str]] = []  # what each model added at the start
        self.rates: dict[str, Rate] = {}
        for model in self._models:
            for event, rate in _named(model.rates).items():
                if event not in RATED_EVENTS:
                    raise _fault(model.rates, f'names the event "{event}". Use one of: {", ".join(RATED_EVENTS)}')
                if not isinstance(rate, Rate) or rate.per not in YEARS_IN or rate.kind not in ("rate", "probability"):
                    raise _fault(model.rates, f'must give {event} as Rate(function, per="day|week|month|year")')
                if event == "fertility" and rate.kind != "rate":
                    raise _fault(model.rates, "must give fertility as a rate: babies per woman")
                self.rates[event] = rate

    def start(self, everyone: Selection) -> None:
        population = everyone.population
        for model in self._models:
            columns = _named(model.add_columns, everyone)
            for name, values in columns.items():
                if name in BUILT_IN or name in population.extras:
                    raise _fault(model.add_columns, f'adds "{name}", which persons have already. Choose another name')
                population.labels.pop(name, None)  # of a site's attribute that the column hides
                if isinstance(values, pd.Categorical):
                    population.labels[name] = tuple(map(str, values.categories))
                    kind: type = np.int32
                else:
                    kind = np.bool_ if np.asarray(values).dtype == np.bool_ else np.float64
                population.persons.add_column(extra_column(name), np.dtype(kind))
                population.extras.append(name)
            self._columns.append(set(columns))
            _store(model.add_columns, everyone, columns)
        self.update(everyone)

    def welcome(self, newcomers: Selection) -> None:
        for model, added in zip(self._models, self._columns, strict=True):
            columns = _named(model.add_columns, newcomers)
            if set(columns) != added:
                raise _fault(model.add_columns, f"must return the same columns every time: {', '.join(sorted(added))}")
            _store(model.add_columns, newcomers, columns)

    def update(self, everyone: Selection) -> None:
        for model in self._models:
            _store(model.update, everyone, _named(model.update, everyone))

    def annual_rate(self, event: str, persons: Selection) -> Array:
        rate = self.rates[event]
        values = _numbers(rate.function, event, _call(rate.function, persons), len(persons))
        _require_within(rate.function, event, values, 1.0 if rate.kind == "probability" else np.finfo(float).max)
        return annual_rate(values, rate.kind, YEARS_IN[rate.per])

    def adjust(self, event: str, persons: Selection, probability: Array) -> Array:
        for model in self._models:
            probability = _numbers(model.adjust, event, _call(model.adjust, event, persons, probability), len(persons))
            _require_within(model.adjust, event, probability, 1.0)
        return probability

    def report(self, everyone: Selection) -> dict[str, Array]:
        indicators = {}
        for model in self._models:
            for name, values in _named(model.report, everyone).items():
                if name in indicators:
                    raise _fault(model.report, f'reports "{name}", as another model does. Choose another name')
                indicators[name] = _numbers(model.report, name, values, len(everyone))
        return indicators


def _fault(hook: Callable[..., Any], problem: str) -> InputError:
    return InputError(f"The outside model's {getattr(hook, '__qualname__', 'function')} {problem}.")


def _call(hook: Callable[..., Any], *arguments: Any) -> Any:
    try:
        return hook(*arguments)
    except Exception as error:  # anything at all: it is the user's code
        frames = traceback.extract_tb(error.__traceback__)[1:]
        own = [frame for frame in frames if frame.filename == frames[0].filename]
        place = f" at line {own[-1].lineno} of {own[-1].filename}" if own else ""
        raise _fault(hook, f"failed{place}: {type(error).__name__}: {str(error).rstrip('.')}") from error


def _named(hook: Callable[..., Any], *arguments: Any) -> Mapping[str, Any]:
    answer = _call(hook, *arguments)
    if not isinstance(answer, Mapping) or not all(isinstance(name, str) for name in answer):
        raise _fault(hook, f"returned {type(answer).__name__}. Return a dictionary by name, even an empty one")
    return answer


def _numbers(hook: Callable[..., Any], name: str, values: Any, count: int) -> Array:
    try:
        numbers = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise _fault(hook, f"gave text for {name}. Give numbers or, for a new column, a pandas.Categorical") from None
    if values is None or numbers.shape not in ((), (count,)):
        given = "nothing" if values is None else f"{numbers.size:,} values"
        raise _fault(hook, f"gave {given} for {name}, for {count:,} persons. Give one value each, or one for all")
    return numbers if numbers.ndim and numbers.flags.writeable else np.full(count, numbers)


def _require_within(hook: Callable[..., Any], event: str, values: Array, most: float) -> None:
    for value in values[~((values >= 0) & (values <= most))][:1]:
        limits = "A probability lies between 0 and 1" if most == 1 else "A rate is a number of 0 or more"
        raise _fault(hook, f"gave {value:g} for {event}. {limits}")


def _store(hook: Callable[..., Any], persons: Selection, columns: Mapping[str, Any]) -> None:
    population = persons.population
    for name, values in columns.items():
        if name not in population.extras:
            raise _fault(hook, f'sets "{name}". Only added columns can be set: {", ".join(population.extras)}')
        if name in population.labels:
            values = _codes(hook, name, values, population.labels[name])
        stored = _numbers(hook, name, values, len(persons))
        population.extra(name)[slice(None) if persons.rows is None else persons.rows] = stored


def _codes(hook: Callable[..., Any], name: str, values: Any, labels: tuple[str, ...]) -> Column:
    given = values if isinstance(values, pd.Categorical) else pd.Categorical(np.atleast_1d(values))
    known = [labels.index(str(label)) if str(label) in labels else -1 for label in given.categories]
    codes = np.array([*known, -1])[given.codes]
    if (codes < 0).any():
        raise _fault(hook, f'gave "{given[int(codes.argmin())]}" for {name}. Use one of: {", ".join(labels[:30])}')
    return codes[0] if isinstance(values, str) else codes
