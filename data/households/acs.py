"""The American Community Survey's sample as a table of persons, with calibrated household weights."""

import numpy as np
import pandas as pd

from data.households.employment import EMPLOYED, NOT_EMPLOYED
from engine.households.raking import multipliers

RACES = ("White", "Black", "Hispanic", "Other")
EDUCATION = ("no diploma", "high school", "some college", "degree")
AREAS = {
    101: "New Castle 101",
    102: "New Castle 102",
    103: "New Castle 103",
    104: "New Castle 104",
    200: "Kent",
    300: "Sussex",
}
COUNTIES = {1: "New Castle County", 2: "Kent County", 3: "Sussex County"}  # by the first digit of an area
# Relationships to the reference person (RELP).
HEAD, SPOUSE, BIOLOGICAL, ADOPTED, STEPCHILD, SIBLING, PARENT, IN_LAW, PARTNER, INSTITUTION = (
    0,
    1,
    2,
    3,
    4,
    5,
    6,
    8,
    13,
    16,
)
_STATUS = {1: "married", 2: "widowed", 3: "divorced", 4: "married", 5: "never married"}  # 4 is separated
_SCHOOLING_DONE = 25
_LARGE = 6  # persons or more
_HEADS_AGES = range(25, 86, 10)
_AT_WORK = (1, 2, 4, 5)  # of ESR: civilians and the armed forces, with a job
_KEPT = (
    "SERIALNO SPORDER puma_id PWGTP AGEP SEX RELP MAR MARHM MARHD MARHW FER MIG MIGPUMA MIGSP SCHL RAC1P HISP SFN SFR "
    "ESR WKL"
)


def survey_persons(people: pd.DataFrame, homes: pd.DataFrame) -> pd.DataFrame:
    """The columns of Cohortia's persons table, beside the survey's own in capitals. A person's id is its row + 1."""
    survey = people.rename(columns=str)[_KEPT.split()].fillna(0).astype(int)
    survey = survey.sort_values(["SERIALNO", "SPORDER"], ignore_index=True)
    relationship = survey["RELP"]
    survey = survey.assign(
        household=pd.factorize(survey["SERIALNO"])[0] + 1,
        person=survey.index + 1,
        area=survey["puma_id"].map(AREAS),
        relationship=np.where((relationship == HEAD) | (relationship >= INSTITUTION), "head", "other"),
        sex=np.where(survey["SEX"] == 2, "female", "male"),
        age=survey["AGEP"],
        marital_status=survey["MAR"].map(_STATUS),
        group_quarters=np.where(relationship >= INSTITUTION, "yes", "no"),
        race=np.select(
            [survey["HISP"] > 1, survey["RAC1P"] == 1, survey["RAC1P"] == 2], ["Hispanic", "White", "Black"], "Other"
        ),
        education=np.array(EDUCATION)[np.searchsorted((16, 18, 21), survey["SCHL"], "right")],
        employment_status=np.where(survey["ESR"].isin(_AT_WORK), EMPLOYED, NOT_EMPLOYED),
    )
    survey = survey.assign(**_links(survey))
    survey["education"] = _eventual_education(survey)
    given = survey["SERIALNO"].map(homes.rename(columns=str).set_index("SERIALNO")["WGTP"]).astype(float)
    survey["weight"] = _calibrated(survey, given.where(relationship < INSTITUTION, survey["PWGTP"]).to_numpy())
    return survey


def education_of_young_adults(survey: pd.DataFrame) -> pd.DataFrame:
    """Shares by race at ages 25–39, drawn a little toward those of all races."""
    young = survey[survey["age"].between(_SCHOOLING_DONE, 39)]
    return smoothed_shares(young["race"], young["education"], young["PWGTP"])


def smoothed_shares(rows: pd.Series, columns: pd.Series, weights: pd.Series) -> pd.DataFrame:
    """Each row's shares, after adding five respondents who are spread as all are."""
    counts = pd.crosstab(
        rows.to_numpy(), columns.to_numpy(), weights.to_numpy() / weights.mean(), aggfunc="sum"
    ).fillna(0)
    counts += 5 * counts.sum() / counts.to_numpy().sum()
    return counts.div(counts.sum(axis=1), axis=0)


def _eventual_education(survey: pd.DataFrame) -> np.ndarray:
    """The young are given the level that they will reach, since no event changes it later."""
    shares = education_of_young_adults(survey)
    chance = np.random.default_rng(2013).random(len(survey))
    drawn = (chance[:, None] > shares.cumsum(axis=1).loc[survey["race"]].to_numpy()[:, :-1]).sum(axis=1)
    return np.where(survey["age"] < _SCHOOLING_DONE, shares.columns.to_numpy()[drawn], survey["education"])


def _links(survey: pd.DataFrame) -> dict[str, pd.api.extensions.ExtensionArray]:
    """Spouses and parents, from each person's relationship to the head and from the survey's subfamilies."""
    links = {name: np.zeros(len(survey), int) for name in ("spouse", "mother", "father")}
    relationship, subfamily, role = (survey[name].to_numpy() for name in ("RELP", "SFN", "SFR"))
    female, age, married = survey["SEX"].to_numpy() == 2, survey["age"].to_numpy(), survey["MAR"].to_numpy() == 1

    def wed(pair: np.ndarray) -> None:
        if len(pair) == 2 and married[pair].all():
            links["spouse"][pair] = pair[::-1] + 1

    def beget(parents: np.ndarray, children: np.ndarray) -> None:
        for parent in parents[::-1]:  # of two parents of one sex, the first stands
            links["mother" if female[parent] else "father"][children[age[children] <= age[parent] - 14]] = parent + 1

    for rows in survey.groupby("household").indices.values():

        def who(*codes: int, rows: np.ndarray = rows) -> np.ndarray:
            return rows[np.isin(relationship[rows], codes)]

        wed(who(HEAD, SPOUSE))
        beget(who(HEAD, SPOUSE, PARTNER), who(BIOLOGICAL, ADOPTED))
        beget(who(SPOUSE, PARTNER), who(STEPCHILD))
        for elders, children in ((who(PARENT), who(HEAD, SIBLING)), (who(IN_LAW), who(SPOUSE))):
            wed(elders)
            beget(elders, children)
        for number in set(subfamily[rows]) - {0}:
            family = rows[subfamily[rows] == number]
            wed(family[role[family] <= 2])
            beget(family[role[family] <= 3], family[role[family] > 3])
    return {name: pd.arrays.IntegerArray(ids, ids == 0) for name, ids in links.items()}


def _calibrated(survey: pd.DataFrame, given: np.ndarray) -> np.ndarray:
    """One weight for a household and its members, raked to the person weights and to what agrees with them.

    The household weights leave out 7% of the people, so both cannot be kept, and the people come first. The household
    weights still give the households' shares by area and age of head, and the numbers of couples and large households.
    """
    home, in_quarters = survey["household"].to_numpy() - 1, (survey["group_quarters"] == "yes").to_numpy()
    first, head = np.unique(home, return_index=True)[1], (survey["RELP"] == HEAD).to_numpy()
    size = np.where(in_quarters, 0, np.minimum(np.bincount(home), _LARGE)[home])
    people = _indicators(
        survey["sex"] + np.minimum(survey["age"] // 5, 18).astype(str),
        survey["area"] + survey["group_quarters"],
        *(survey[name] for name in ("race", "marital_status", "employment_status")),
        _household_types(survey),
        size,
    )
    households = np.column_stack((head & (size == _LARGE), survey["RELP"] == SPOUSE))
    totals = np.append(survey["PWGTP"].to_numpy() @ people, given @ households)
    slack = 1e-6 * totals
    slack[-_LARGE - 1 :] = 0.01 * totals[-_LARGE - 1 :]  # sizes from two up and the households give way to each other

    # A share is kept where the heads' departures from it add up to zero, whatever their number.
    heads = _indicators(survey["area"], np.searchsorted(_HEADS_AGES, survey["age"], "right")) * head[:, None]
    departures = heads - np.outer(head, given @ heads / (given @ head))
    totals, slack = np.append(totals, np.zeros(heads.shape[1])), np.append(slack, 1e-6 * given @ heads)
    counts = np.add.reduceat(np.column_stack((people, households, departures)), first)
    return (given[first] * np.exp(counts @ multipliers(given[first], counts, totals, slack)))[home].round(4)


def _indicators(*attributes: pd.Series | np.ndarray) -> np.ndarray:
    """A column for each value of each attribute."""
    return np.hstack([pd.get_dummies(attribute).to_numpy(float) for attribute in attributes])


def _household_types(survey: pd.DataFrame) -> pd.Series:
    """Whether the head has a spouse at home, and whether a child of theirs lives there with one parent or two."""
    head, spouse = (survey["RELP"] == code for code in (HEAD, SPOUSE))
    couple = survey.loc[head | spouse, "person"]
    child = survey["mother"].isin(couple) | survey["father"].isin(couple)
    two_parents = child & survey["mother"].notna() & survey["father"].notna()
    married, with_child, with_both = (
        has.groupby(survey["household"]).transform("any") for has in (spouse, child, two_parents)
    )
    return 2 * (married | with_both) + with_child
