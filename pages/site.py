"""The pages, in the order of the menu."""

from pages import atlas, compare, country, designs, households, neighbourhoods, regions

PAGES = {
    module.PAGE.path: module.PAGE for module in (country, regions, neighbourhoods, households, compare, designs, atlas)
}
