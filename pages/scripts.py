"""The page's HTML, with only the scripts that every page needs. The others are fetched when they are wanted."""

import re
from typing import Any

from dash import Dash
from dash.fingerprint import build_fingerprint
from plotly.offline import get_plotlyjs_version

_UNUSED = re.compile(r'<script src="[^"]*/(dash_table/|deps/polyfill)[^"]*"></script>')
_GRID = re.compile(r'<script src="([^"]*/dash_ag_grid/dash_ag_grid[^"]*)"></script>')


class LightDash(Dash):
    def interpolate_index(self, scripts: str = "", **parts: Any) -> str:  # type: ignore[override]
        plotly = build_fingerprint("plotly/package_data/plotly.min.js", get_plotlyjs_version(), 0)  # browsers keep it
        address = self.get_relative_path(f"/_dash-component-suites/{plotly}")
        links = f'<link rel="icon" href="{self.get_asset_url("icon.svg")}">'
        links += f'<link id="plotly" rel="preload" as="script" href="{address}">'
        # assets/scripts.js loads what these links name.
        scripts = _GRID.sub(r'<link id="grid" href="\1">', _UNUSED.sub("", scripts))
        page = super().interpolate_index(scripts=scripts, **parts | {"favicon": links})
        return page.replace("<html>", '<html lang="en">')
