"""The regional projection."""

from models.area_lives.model import LIVES
from models.areas.inputs import resolved
from models.areas.run import PLANNER
from models.areas.settings import AreaSettings
from models.areas.source import SOURCE
from models.areas.words import describe
from models.model import Model, Page
from models.regional import view
from models.regional.needs.outputs import NEED_OUTPUTS
from models.regional.outputs import OUTPUTS
from models.regional.plans.outputs import PLAN_OUTPUTS, with_plan

MODEL = Model(
    name="areas",
    purpose="project many areas and groups",
    settings=AreaSettings,
    source=SOURCE,
    resolve=resolved,
    batches=PLANNER.batches,
    run=PLANNER.run,
    combine=PLANNER.combine,
    outputs=(*OUTPUTS, *PLAN_OUTPUTS, *NEED_OUTPUTS),
    describe=with_plan(describe),
    planner=PLANNER,
    is_quick=PLANNER.is_quick,
    side_runs=[LIVES],
    path="/regions",
    page=Page(
        "Regions",
        "Project every municipality of a country, or any set of areas, with prediction intervals.",
        variant="Projection from your own rates",
        opening=lambda link: {"runs": 200},
        tabs={
            "projection": "Projection",
            "plan": "Plan",
            "needs": "Needs",
            "lives": "Lives",
            "evidence": "Evidence",
            "report": "Report",
        },
        gathered={"needs": ["needs", "answers"], "evidence": ["input", "checks"]},
        choices=[view.AREAS, view.GROUPS, view.YEAR, view.BAND],
        sidebar="areas.controls:SIDEBAR",
    ),
)
