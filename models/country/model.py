"""The country projection."""

from data import limits
from models.country import opening
from models.country.outputs import OUTPUTS
from models.country.run import batches, combine, run_batch
from models.country.settings import CountrySettings
from models.country.words import describe
from models.lives.model import LivesSettings
from models.model import Model, Page, SideRun

LIVES = SideRun(
    "lives",
    LivesSettings,
    {"lives_run": 1},
    tab="lives",
    heading="Replay a run as persons",
    note="A row per simulated person: id, sex, birth year, mother's id, and the year and kind of entry and exit. "
    f"Counting the rows gives back that run exactly. A file holds up to {limits.LIFE_HISTORIES.default:,} persons, "
    "unless the host says otherwise, so for all but small countries set Agents, under More.",
    button="Replay as persons",
    flag="write one run's persons",
)

MODEL = Model(
    name="country",
    purpose="project one country from the UN's tables",
    settings=CountrySettings,
    batches=batches,
    run=run_batch,
    combine=combine,
    outputs=OUTPUTS,
    describe=describe,
    is_quick=lambda settings: settings.runs <= 1_000,
    side_runs=[LIVES],
    page=Page(
        "Countries",
        "Project any country from the UN's World Population Prospects.",
        opening=opening.opening_values,
        tabs={"projection": "Projection", "answers": "Answers", "lives": "Life histories", "report": "Report"},
        sidebar="country.controls:SIDEBAR",
        notice=opening.data_notice,
    ),
    prepare=opening.prepare,
)
