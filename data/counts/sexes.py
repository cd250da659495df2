"""Women and men from a table that has only both together, for the models that need them apart."""

import numpy as np
import pandas as pd

# Assumed: 105 boys are born per 100 girls, and women live some five years longer.
AGES, WOMEN = (0, 45, 65, 75, 85, 95, 105), (0.488, 0.497, 0.52, 0.545, 0.61, 0.74, 0.84)
ASSUMED = "The table has both sexes together. They are parted by an assumed share of women: 49% of children, 61% at 85."


def by_sex(table: pd.DataFrame, warnings: list[str]) -> pd.DataFrame:
    """Each cell keeps its total, and whole people stay whole."""
    both = table[table["sex"] == "both"]
    if both.empty:
        return table
    warnings.append(ASSUMED)
    middle = (both["age"] + np.minimum(both["age_to"], np.maximum(both["age"] + 10, 85))) / 2
    people = both["count"].to_numpy()
    women = people * np.interp(middle, AGES, WOMEN)
    if (people % 1 == 0).all():
        women = np.clip(np.diff(np.rint(np.cumsum(women)), prepend=0), 0, people)
    parts = [both.assign(sex=sex, count=count) for sex, count in (("female", women), ("male", people - women))]
    return pd.concat([table[table["sex"] != "both"], *parts]).sort_index(kind="stable")
