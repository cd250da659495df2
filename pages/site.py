"""The pages, in the order of the menu."""

from pages import atlas, compare, country, designs, regions

PAGES = {module.PAGE.path: module.PAGE for module in (country, regions, compare, designs, atlas)}
