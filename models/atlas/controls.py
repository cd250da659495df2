"""The sidebar of the atlas."""

from models.country import un_controls
from models.country.opening import ready_revisions
from models.form import Sidebar

SIDEBAR = Sidebar(
    lambda form: [*un_controls.design(form), un_controls.more(form)],
    un_controls.adjust,
    own=["examples"],
    values=lambda values: un_controls.as_settings(values) | {"examples": not ready_revisions()},
)
