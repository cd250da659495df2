"""The pages by their paths, in the order of the menu."""

from typing import Any

from models.catalogue import MODELS
from pages import compare
from pages.builder import ModelPage


def _pages(saves: bool) -> dict[str, Any]:
    return {model.path: ModelPage(model, model.page) for model in MODELS if model.page and model.page.saves == saves}


# Each has a `name` and a `layout`. Compare follows the pages whose runs it compares.
PAGES = _pages(saves=True) | {"/compare": compare} | _pages(saves=False)
