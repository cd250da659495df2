"""The pages, in the order of the menu."""

from pages import country

PAGES = {module.PAGE.path: module.PAGE for module in (country,)}
