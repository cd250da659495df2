"""The forecast from counts."""

from data.areas.examples import EXAMPLES
from data.places.catalogue import PLACES
from models.areas.settings import AreaSettings
from models.forecast import principal_runs
from models.forecast.component_outputs import COMPONENT_OUTPUTS
from models.forecast.earlier import kept_of
from models.forecast.inputs import resolved
from models.forecast.outputs import AREAS, OUTPUTS
from models.forecast.revision_outputs import REVISION_OUTPUTS, with_revision
from models.forecast.run import PLANNER
from models.forecast.settings import ForecastSettings
from models.forecast.source import SOURCE
from models.forecast.variant_result import VARIANT_OUTPUTS, with_scenario
from models.forecast.words import describe
from models.model import Model, Page
from models.outputs import View
from models.regional import view
from models.regional.needs.outputs import NEED_OUTPUTS
from models.regional.plans.outputs import PLAN_OUTPUTS, with_plan


def _claims(link: View) -> bool:
    """The links of `areas` name no kind, but always some of its settings."""
    place = link.get("input", "").partition("/")[0].lower()
    return (place in PLACES and place not in EXAMPLES) or not link.keys() & AreaSettings.shown()


MODEL = Model(
    name="forecast",
    purpose="forecast any set of areas from their past counts",
    settings=ForecastSettings,
    source=SOURCE,
    resolve=resolved,
    batches=PLANNER.batches,
    run=principal_runs.run,
    combine=principal_runs.combine,
    expected_course=PLANNER.expected_course,
    outputs=(*OUTPUTS, *VARIANT_OUTPUTS, *COMPONENT_OUTPUTS, *PLAN_OUTPUTS, *NEED_OUTPUTS, *REVISION_OUTPUTS),
    describe=with_revision(with_plan(with_scenario(describe))),
    is_quick=PLANNER.is_quick,
    planner=PLANNER,
    earlier=kept_of,
    path="/regions",
    page=Page(
        "Regions",
        "Forecast every area by age and sex, from nothing but its past counts.",
        variant="Forecast from counts",
        claims=_claims,
        tabs={
            "projection": "Forecast",
            "assumptions": "Assumptions",
            "plan": "Plan",
            "needs": "Needs",
            "evidence": "Evidence",
            "report": "Report",
        },
        gathered={"needs": ["needs", "answers"], "evidence": ["input", "evidence", "backtest", "estimates"]},
        choices=[AREAS, view.YEAR, view.BAND],
        sidebar="forecast.controls:SIDEBAR",
    ),
)
