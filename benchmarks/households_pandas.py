"""The household model's annual step in plain, vectorised pandas: the baseline of `benchmarks.households`.

It has the same events and tables. It does less in three ways: it keeps no breakdowns, its random numbers are not
keyed, and it knows kin only as those who share a household or a mother.
"""

import io

import numpy as np
import pandas as pd

from data.households.employment import EMPLOYED, NOT_EMPLOYED

RACES = ("White", "Black", "Hispanic", "Other")
NO_RATES = ("persons.csv", "sites.csv", "areas.csv")
ANY = {"race": RACES, "marital_status": ("married", "never married", "widowed", "divorced")}


def read_tables(files):
    """The 2013 rows of each table, with every band and "any" spelled out, ready to be joined."""
    tables = {}
    for name, content in files.items():
        table = pd.read_csv(io.BytesIO(content)).rename(columns={"origin": "area"})
        if name == "becomes_employment_status.csv":  # as the chance of being in work, which is 0 without a row
            table = table[table.pop("becomes_employment_status") == "employed"]
        if "year" in table:
            table = table[table["year"] == 2013].drop(columns="year")
        for column in {"age", "parity", "household_size"} & set(table):
            table = table.assign(**{column: table[column].map(_numbers)}).explode(column).astype({column: int})
        for column in set(ANY) & set(table):
            rest = [label for label in ANY[column] if label not in set(table[column])]
            table = table.assign(**{column: [rest if cell == "any" else cell for cell in table[column]]}).explode(
                column
            )
        unit = {"rate per day": 365.25, "rate per 1000 per year": 1e-3}.get(table.columns[-1], 1)
        tables[name.removesuffix(".csv")] = (
            table.iloc[:, :-1]
            .dropna()
            .assign(value=table.iloc[:, -1].to_numpy()[table.iloc[:, :-1].notna().all(axis=1)] * unit)
        )
    return tables


def _numbers(label):
    bounds = str(label).replace("+", " to 101").split(" to ")
    return list(range(int(bounds[0]), int(bounds[-1]) + 1))


class PandasModel:
    def __init__(self, persons, files):
        """`persons` is Cohortia's person file."""
        self.tables = read_tables({name: content for name, content in files.items() if name not in NO_RATES})
        self.random = np.random.default_rng(1)
        people = persons.set_index("person").drop(
            columns=["household_type", "weight", "urban_rural", "longitude", "latitude"]
        )
        self.people = people.assign(
            head=people.pop("relationship") == "head",
            group_quarters=people["group_quarters"] == "yes",
            **{link: people[link].fillna(0).astype(int) for link in ("household", "spouse", "mother", "father")},
        ).drop(columns="relationship", errors="ignore")
        self.last_id = len(people)
        self.counts = {}

    def step(self):
        start = len(self.people)
        for event in (self.births, self.deaths, self.divorce, self.marriage, self.leaving_home, self.moving_in):
            event()
        self.person_moves()
        self.migration(start)
        self.group_quarters()
        self.people["age"] += 1
        out_of_work = self.random.random(len(self.people)) >= self.value("becomes_employment_status", self.people)
        self.people["employment_status"] = pd.Categorical.from_codes(out_of_work.astype(int), (EMPLOYED, NOT_EMPLOYED))

    def value(self, name, people):
        keys = list(self.tables[name].columns[:-1])
        if "household_size" in keys:
            people = people.assign(household_size=people["household"].map(self.people["household"].value_counts()))
        table = self.tables[name].astype({key: people[key].dtype for key in keys})
        return people[keys].merge(table, how="left", on=keys)["value"].fillna(0).to_numpy()

    def drawn(self, name, people, share=1.0):
        return people[self.random.random(len(people)) < -np.expm1(-share * self.value(name, people))]

    def choose(self, name, people):
        table = self.tables[name]
        *keys, outcome, _ = table.columns
        chosen = pd.Series(index=people.index, dtype=object)
        options = table.groupby(keys) if keys else None
        for key, group in people.groupby(keys, observed=True) if keys else [((), people)]:
            rows = options.get_group(key) if keys else table
            chosen[group.index] = self.random.choice(rows[outcome], len(group), p=rows["value"] / rows["value"].sum())
        return chosen

    def new_ids(self, count):
        self.last_id += count
        return np.arange(self.last_id - count + 1, self.last_id + 1)

    def move(self, ids, households, areas=None, group_quarters=False):
        people = self.people
        moves = pd.DataFrame({"household": np.asarray(households)}, index=ids)
        moves["area"] = people["area"][ids] if areas is None else np.asarray(areas)
        minors = people[(people["age"] < 18) & people["mother"].isin(ids) & ~people.index.isin(ids)]
        moves = pd.concat([moves, moves.loc[minors["mother"]].set_axis(minors.index)])
        people.loc[moves.index, ["household", "area"]] = moves.astype({"area": people["area"].dtype})
        people.loc[moves.index, ["head", "group_quarters"]] = [False, group_quarters]
        self.settle()

    def settle(self):
        people = self.people
        headless = people[~people["household"].isin(people["household"][people["head"]])]
        eldest = headless.loc[headless.groupby("household")["age"].idxmax()]
        alone = eldest[(eldest["age"] < 18) & ~eldest["group_quarters"]]
        hosts = people.loc[people["head"] & ~people["group_quarters"], ["household", "area"]].sample(len(alone))
        children = headless[headless["household"].isin(alone["household"])]
        people.loc[children.index, ["household", "area"]] = (
            hosts.set_axis(alone["household"]).loc[children["household"]].set_axis(children.index)
        )
        people.loc[eldest.index.difference(alone.index), "head"] = True

    def births(self):
        people = self.people
        women = people[(people["sex"] == "female") & people["age"].between(15, 44)]
        rate = self.value("fertility", women)
        women = women.assign(due=rate, weight=rate * self.value("fertility_weights", women) * (women["parity"] < 5))
        pools = women.groupby(["age", "race"], observed=True)
        per_delivery = self.tables["multiple_births"].prod(axis=1).sum()
        chance = women["weight"] * pools["due"].transform("sum") / pools["weight"].transform("sum") / per_delivery
        mothers = people.loc[women.index[self.random.random(len(women)) < chance]]
        counts = np.minimum(self.choose("multiple_births", mothers).astype(int), 5 - mothers["parity"])
        people.loc[mothers.index, "parity"] += counts.astype(people["parity"].dtype)
        babies = mothers.loc[mothers.index.repeat(counts)]
        babies = babies.assign(mother=babies.index, father=babies["spouse"]).set_axis(self.new_ids(len(babies)))
        babies = babies.assign(
            sex=np.where(self.random.random(len(babies)) < 105 / 205, "male", "female"),
            education=self.choose("newborn_education", babies),
            age=0, parity=0, spouse=0, head=False, marital_status="never married",
        )  # fmt: skip
        self.people = pd.concat([people, babies.astype(people.dtypes)])
        self.counts["births"] = len(babies)

    def deaths(self):
        dead = self.drawn("mortality", self.people).index.union(self.people.index[self.people["age"] > 100])
        self.people = self.people.drop(dead)
        self.people.loc[self.people["spouse"].isin(dead), ["spouse", "marital_status"]] = [0, "widowed"]
        self.settle()
        self.counts["deaths"] = len(dead)

    def divorce(self):
        people = self.people
        wives = self.drawn("divorce", people[(people["marital_status"] == "married") & (people["sex"] == "female")])
        husbands = people.index.intersection(wives["spouse"])
        people.loc[wives.index.union(husbands), ["spouse", "marital_status"]] = [0, "divorced"]
        homes = pd.Series(self.new_ids(len(husbands)), husbands)
        with_father = husbands[self.random.random(len(husbands)) > 0.9]
        children = people[(people["age"] < 18) & people["father"].isin(with_father)]
        self.move(husbands.append(children.index), np.append(homes, homes[children["father"]]))

    def marriage(self):
        people = self.people
        single = people[(people["marital_status"] != "married") & (people["age"] >= 15)]
        seekers = self.drawn("marriage", single, 0.5)
        candidates = self.drawn("marriage", single.drop(seekers.index), 10).sample(frac=1)
        kind, couples = ["sex", "age", "race", "education"], []
        for _ in range(8):
            wanted = seekers.assign(
                sex=np.where(seekers["sex"] == "male", "female", "male"),
                age=seekers["age"] + self.choose("partner_age", seekers),
                **{name: self.choose(f"partner_{name}", seekers) for name in ("race", "education")},
            ).astype(people.dtypes)
            queues = [
                side.assign(place=side.groupby(kind, observed=True).cumcount(), id=side.index)
                for side in (wanted, candidates)
            ]
            found = queues[0].merge(queues[1], on=[*kind, "place"])
            found = found[
                (found["household_x"] != found["household_y"])
                & ((found["mother_x"] != found["mother_y"]) | (found["mother_x"] == 0))
            ]
            couples.append(found)
            seekers, candidates = seekers.drop(found["id_x"]), candidates.drop(found["id_y"])
        pairs = pd.concat(couples)
        both = np.append(pairs["id_x"], pairs["id_y"])
        people.loc[both, "spouse"] = np.append(pairs["id_y"], pairs["id_x"])
        people.loc[both, "marital_status"] = "married"
        homes = np.where(pairs["head_x"], pairs["household_x"], self.new_ids(len(pairs)))
        self.move(both, np.tile(homes, 2), np.tile(pairs["area_x"], 2))
        self.counts["persons_marrying"] = len(both)

    def leaving_home(self):
        people = self.people
        lodgers = people[(people["age"] >= 18) & ~people["head"] & ~people["spouse"].isin(people.index[people["head"]])]
        leavers = self.drawn("leaving_home", lodgers)
        self.move(leavers.index, self.new_ids(len(leavers)))

    def moving_in(self):
        heads = self.people[self.people["head"] & ~self.people["group_quarters"]]
        movers = self.drawn("moving_in", heads[heads["household"].map(self.people["household"].value_counts()) == 1])
        hosts = heads[heads["marital_status"] != "married"].drop(movers.index, errors="ignore").sample(frac=1)
        sides = [side.assign(decade=side["age"] // 10, id=side.index) for side in (movers, hosts)]
        sides = [side.assign(place=side.groupby(["area", "decade"], observed=True).cumcount()) for side in sides]
        pairs = sides[0].merge(sides[1], on=["area", "decade", "place"])
        self.move(pd.Index(pairs["id_x"]), pairs["household_y"])

    def person_moves(self):
        movers = self.drawn("person_moves", self.people[self.people["age"] >= 18])
        going = self.choose("destinations", movers)
        staying = going[going != "abroad"]
        self.people = self.people.drop(going.index.difference(staying.index))
        self.move(staying.index, self.new_ids(len(staying)), staying)
        self.counts["departures"] = len(going) - len(staying)

    def migration(self, start):
        people = self.people
        movers = self.drawn("household_moves", people[people["head"]])
        going = people["household"].map(self.choose("destinations", movers).set_axis(movers["household"])).dropna()
        people.loc[going.index[going != "abroad"], "area"] = going[going != "abroad"].astype(people["area"].dtype)
        people = people.drop(going.index[going == "abroad"])
        self.counts["departures"] += int((going == "abroad").sum())

        heads = people[people["head"]]
        waits = self.random.exponential(size=len(heads)) / self.value("arrival_weights", heads)
        order = heads["household"].iloc[np.argsort(waits)]
        sizes = order.map(people["household"].value_counts())
        originals = order[sizes.cumsum() <= self.counts["departures"] + 0.01 * start]
        copies = people[people["household"].isin(originals)]
        ids = pd.Series(self.new_ids(len(copies)), copies.index)
        links = {link: copies[link].map(ids).fillna(0).astype(int) for link in ("spouse", "mother", "father")}
        homes = copies["household"].map(pd.Series(self.new_ids(len(originals)), originals.to_numpy()))
        self.people = pd.concat(
            [people, copies.assign(household=homes, **links).set_axis(ids.to_numpy()).astype(people.dtypes)]
        )

    def group_quarters(self):
        adults = self.people[self.people["age"] >= 18]
        parents = self.people.loc[self.people["age"] < 18, ["mother", "father"]].to_numpy().ravel()
        inside = adults["group_quarters"]
        adults = adults.assign(
            free=~inside & (adults["spouse"] == 0) & ~adults.index.isin(parents),
            share=self.value("group_quarters", adults),
        )
        sums = adults.groupby(["sex", "share"], observed=True)[["group_quarters", "free"]].transform("mean")
        wanted, chance = adults["share"] - sums["group_quarters"], self.random.random(len(adults))
        entering = adults.index[adults["free"] & (chance < wanted / sums["free"])]
        leaving = adults.index[inside & (chance < -wanted / sums["group_quarters"])]
        self.move(entering, self.new_ids(len(entering)), group_quarters=True)
        self.move(leaving, self.new_ids(len(leaving)))
