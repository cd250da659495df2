"""The errors that the two papers report, in %, for WPP 2019.

Rows are 1950-2100 and its three half-centuries; columns are births, deaths and population.
"""

# Bacon et al. (2023), Tables 4 and 5: divergence with 100,000 agents, each cell rounded to the nearest.
_NONE = ((0.0, 0.0, 0.0),) * 4
BACON = {
    ("NOR", "intuitive", 5): ((2.7, 0.8, 1.5), (2.6, 0.1, 0.5), (2.7, 0.2, 1.5), (2.7, 1.5, 2.0)),
    ("USA", "intuitive", 5): ((3.7, 1.8, 2.7), (3.6, 0.2, 1.3), (4.2, 1.0, 3.0), (3.4, 3.1, 3.2)),
    ("IND", "intuitive", 5): ((9.3, 7.0, 8.9), (7.3, 3.2, 4.0), (11.2, 5.0, 9.3), (9.4, 10.1, 10.7)),
    ("NOR", "split-fertility", 5): _NONE,
    ("USA", "split-fertility", 5): ((0.0, 0.0, 0.0), (0.0, 0.1, 0.0), (0.0, 0.0, 0.0), (0.0, 0.0, 0.0)),
    ("IND", "split-fertility", 5): _NONE,
    ("NOR", "intuitive", 1): ((1.6, 3.3, 2.1), (1.0, 3.3, 1.2), (0.8, 3.8, 1.3), (2.9, 3.0, 3.3)),
    ("USA", "intuitive", 1): ((2.0, 2.2, 3.1), (0.9, 3.6, 1.4), (1.6, 3.1, 2.7), (3.5, 0.8, 4.5)),
    ("IND", "intuitive", 1): ((19.5, 20.8, 20.7), (8.1, 18.3, 11.1), (23.8, 14.6, 21.2), (29.4, 25.7, 24.4)),
    ("NOR", "split-fertility", 1): ((0.3, 0.5, 0.3), (0.3, 0.9, 0.1), (0.3, 0.7, 0.2), (0.1, 0.2, 0.4)),
    ("USA", "split-fertility", 1): ((0.5, 0.6, 0.3), (0.6, 0.5, 0.2), (0.2, 0.6, 0.3), (0.5, 0.6, 0.2)),
    ("IND", "split-fertility", 1): ((0.3, 0.6, 0.3), (0.3, 1.1, 0.3), (0.4, 0.5, 0.3), (0.3, 0.4, 0.4)),
}

# Puga-Gonzalez et al. (2022), Table 3: per-run errors of split-migration in Norway, for the half-centuries alone.
PUGA_GONZALEZ = ((1.84, 1.76, 0.51), (2.00, 1.81, 0.96), (1.97, 1.60, 1.01))
PUGA_GONZALEZ_AGENTS = 32_653
