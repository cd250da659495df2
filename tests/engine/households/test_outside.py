import ast
import inspect

import numpy as np
import pandas as pd
import pytest

from data.households import generated
from engine.errors import InputError
from engine.households import obesity
from engine.households.interface import OutsideModel, Rate
from engine.households.obesity import Obesity
from engine.households.simulation import Setup, Simulation
from engine.households.tally import Tally
from tests.households import START, advanced, simulation, town

PERSONS = "household,weight,sex,age / 1,10000,F,30"
NO_DEATHS = "age,rate per year / 0+,0"


class Smoking(OutsideModel):
    def add_columns(self, persons):
        smokes = (persons.random("smoking", lifelong=True) < 0.25) & (persons["age"] >= 18)
        return {"habit": pd.Categorical.from_codes(smokes.astype(int), ["none", "smoker"]), "years": 0}

    def update(self, persons):
        return {"years": persons["years"] + persons.step}

    def adjust(self, event, persons, probability):
        return np.where(persons["habit"] == "smoker", 1, probability) if event == "mortality" else probability

    def report(self, persons):
        return {"smokers": np.where(persons["age"] >= 18, persons["habit"] == "smoker", np.nan)}


def test_a_model_adds_columns_changes_risks_and_reports():
    simulated = simulation(
        models=[Smoking()], persons=PERSONS, mortality=NO_DEATHS, fertility="age,rate per year / 15-44,0.1"
    )
    result = Tally(simulated, [], START + 1).run(lambda: None)
    smokers = result["indicators"].sel(indicator="smokers").values
    assert smokers == pytest.approx([0.25, 0], abs=0.015)
    assert result["deaths"].item() == round(
        smokers[0] * 10000
    )  # and none of their babies, who got columns of their own
    assert set(simulated.everyone["years"]) == {1.0, 2.0}
    assert result["group_label"].values[result["group_attribute"] == "habit"].tolist() == ["none", "smoker"]


def test_a_table_may_look_up_a_models_column():
    class Habit(Smoking):
        adjust = OutsideModel.adjust

    simulated = simulation(
        models=[Habit()], persons=PERSONS, mortality="habit,probability per year / none,1 / smoker,0"
    )
    advanced(simulated)
    assert set(simulated.everyone["habit"]) == {"smoker"}


def model(**hooks):
    return type("Mine", (OutsideModel,), {name: staticmethod(hook) for name, hook in hooks.items()})()


def test_a_function_is_a_rate_in_its_own_unit():
    mine = model(rates=lambda: {"mortality": Rate(lambda persons: persons["age"] * 0 + 0.05, "month", "probability")})
    assert advanced(simulation(4, [mine], persons=PERSONS))["died"] == pytest.approx(10000 * (1 - 0.95**12), rel=0.03)


def test_a_model_cannot_write_into_the_population_or_keep_state_between_runs():
    class Meddler(OutsideModel):
        calls = 0

        def update(self, persons):
            self.calls += 1
            persons["born"][:] = 0
            persons["sex"][:] = "male"
            return {}

    meddler = Meddler()
    simulated = simulation(models=[meddler], persons=PERSONS)
    advanced(simulated)
    assert (
        set(simulated.everyone["age"]) == {31} and set(simulated.everyone["sex"]) == {"female"} and meddler.calls == 0
    )


@pytest.mark.parametrize(
    ("hooks", "message"),
    [
        ({"adjust": lambda event, persons, probability: probability + 1.5}, "gave 1.5 for mortality. A probability"),
        ({"adjust": lambda event, persons, probability: probability * np.nan}, "gave nan for mortality"),
        ({"adjust": lambda event, persons, probability: None}, "gave nothing for mortality"),
        ({"add_columns": lambda persons: {"x": [1, 2]}}, "gave 2 values for x, for 10,000 persons"),
        ({"add_columns": lambda persons: {"x": ["a"] * len(persons)}}, "pandas.Categorical"),
        ({"add_columns": lambda persons: {"age": 1}}, 'adds "age", which persons have already'),
        ({"update": lambda persons: {"age": 1}}, "Only added columns can be set"),
        ({"update": lambda persons: None}, "Return a dictionary"),
        ({"update": lambda persons: persons["bmi"]}, r'at line \d+ of .*test_outside.py.*no attribute "bmi"'),
        ({"rates": lambda: {"death": None}}, 'names the event "death"'),
        ({"rates": lambda: {"mortality": lambda persons: 0.1}}, r"as Rate\(function"),
    ],
)
def test_a_faulty_model_gets_a_message(hooks, message):
    with pytest.raises(InputError, match=message):
        simulation(models=[model(**hooks)], persons=PERSONS, mortality=NO_DEATHS).advance()


def test_the_obesity_model_imports_the_interface_alone():
    imported = {
        node.module for node in ast.walk(ast.parse(inspect.getsource(obesity))) if isinstance(node, ast.ImportFrom)
    }
    assert {name for name in imported if name.startswith(("engine.", "data."))} == {"engine.households.interface"}


@pytest.mark.parametrize("steps_per_year", [1, 4])
def test_the_programme_takes_3_kg_holds_a_year_and_then_follows_the_old_path(steps_per_year):
    bodies = generated.bodies()
    bodies.metres[:] = 2.0
    paths = []
    for uptake in (0, 1):
        simulated = simulation(
            steps_per_year, [Obesity(bodies, uptake)], persons="household,weight,sex,age / 1,500,F,30"
        )
        path = [simulated.everyone["bmi"]]
        for year in range(4):
            advanced(simulated)
            path.append(simulated.everyone["bmi"])
            if year == 0 and uptake:
                assert set(simulated.everyone["nutrition"][path[0] >= 25]) == {"healthy"}
        paths.append(np.array(path))
    usual, treated = (path[:, paths[0][0] >= 25] for path in paths)
    assert (np.diff(usual, axis=0) > 0).all()
    np.testing.assert_allclose(np.diff(treated, axis=0)[:2].T, np.tile([-3 / 4, 0], (usual.shape[1], 1)), atol=1e-9)
    np.testing.assert_allclose(np.diff(treated, axis=0)[2:], np.diff(usual, axis=0)[2:])


def test_states_change_who_dies_but_with_no_uptake_not_how_many():
    simulated = simulation(
        models=[Obesity(generated.bodies())],
        persons="household,weight,sex,age / 1,3000,F,60 / 2,100,F,20",
        mortality="age,rate per year / 0+,0.01",
    )
    everyone = simulated.everyone
    risk = pd.Series(simulated.step.outside.adjust("mortality", everyone, np.full(3100, 0.01)))
    by_state = risk.groupby(everyone["nutrition"], observed=True).mean()
    assert risk.mean() == pytest.approx(0.01, rel=1e-3) and by_state["child or young adult"] == pytest.approx(0.01)
    assert by_state["healthy"] < by_state["neutral"] < by_state["poor"] / 1.4


def test_two_uptakes_differ_by_the_programme_and_not_by_luck():
    study = town()

    def survivors(uptake, run=0):
        models = [Obesity(generated.bodies(), uptake)]
        simulated = Simulation(Setup(study.sample, study.assumptions, START, agents=8000, models=models), run)
        for _ in range(15):
            simulated.advance()
        everyone = simulated.everyone
        return pd.DataFrame({name: everyone[name] for name in ("household", "programme_began")}, everyone["id"])

    none, some, everybody, another_run = survivors(0), survivors(0.25), survivors(1), survivors(0, run=1)

    def alike(other):
        return (none["household"] == other["household"].reindex(none.index, fill_value=0)).mean()

    assert alike(everybody) > 0.9 > 0.5 > alike(another_run)
    assert everybody["programme_began"].reindex(some.dropna().index, fill_value=0).notna().all()
    assert some["programme_began"].count() / everybody["programme_began"].count() == pytest.approx(0.25, abs=0.02)
