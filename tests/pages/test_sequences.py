"""Seeded random sequences of what a visitor does, on each page, without waiting for the page in between.

After each step, what is uncovered or arrives as a file belongs to the settings shown, and nothing entered is lost.
SEQUENCES=200 plays as many, spread over the pages.
"""

import os
import random
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import pytest
from playwright.sync_api import expect

from service import run_file

STEPS = 8
_PLACES = {
    "Generated example: young and growing": "example-young",
    "Generated example: high migration": "example-migration",
}
_DESIGNS = {"Obvious order": "intuitive", "Births in halves": "split-fertility"}
_SEEDS = {str(seed): seed for seed in range(2, 40)}
_PRESETS = {"UN low": "UN low", "UN high": "UN high"}


def runs(*counts):
    """The last is slow enough for previews."""
    return {str(count): count for count in counts}


@dataclass
class Page:
    link: str
    settings: dict  # by a control's id: the texts to enter, each with the setting that it stands for
    areas: tuple = ()
    has_plan: bool = False
    saves: bool = True
    slow: dict = field(init=False)

    def __post_init__(self):
        self.slow = {id: list(texts)[-1] for id, texts in self.settings.items() if id.endswith("-runs")}


_REGION = ("Island", "Forest", "City")
PAGES = {
    "country": Page(
        "/?country=example-young&start=2000&end=2050&runs=20&agents=5000",
        {
            "country-country": _PLACES,
            "country-design": _DESIGNS,
            "country-seed": _SEEDS,
            "scenario-preset": _PRESETS,
            "country-runs": runs(10, 20, 6000),
        },
    ),
    "forecast": Page(
        "/regions?kind=forecast&input=example-region&runs=8&end=2030",
        {"forecast-seed": _SEEDS, "forecast-end": {"2030": 2030, "2033": 2033}, "forecast-runs": runs(4, 8, 1500)},
        _REGION,
        has_plan=True,
    ),
    "areas": Page(
        "/regions?input=example-region&runs=4&end=2030",
        {"regions-seed": _SEEDS, "regions-fertility": {"0.8": 0.8, "1.2": 1.2}, "regions-runs": runs(2, 4, 3000)},
        _REGION,
        has_plan=True,
    ),
    "neighbourhoods": Page(
        "/neighbourhoods?input=example-town&runs=2&uncertainty=chance&draws=random",
        {"neighbourhoods-seed": _SEEDS, "neighbourhoods-runs": runs(2, 3, 400)},
    ),
    "households": Page(
        "/households?input=example-households&agents=800&runs=2&end=2030",
        {"households-seed": _SEEDS, "households-end": {"2028": 2028, "2030": 2030}, "households-runs": runs(1, 2, 200)},
    ),
    "designs": Page(
        "/designs?country=example-young&start=2000&end=2030&runs=4&agents=2000&draws=random",
        {"designs-country": _PLACES, "designs-seed": _SEEDS, "designs-runs": runs(2, 4, 3000)},
        saves=False,
    ),
    "atlas": Page(
        "/atlas?revision=2019&design=intuitive&step=5&start=2000&end=2010",
        {"atlas-design": _DESIGNS, "atlas-end": {"2010": 2010, "2015": 2015}},
        saves=False,
    ),
}
# All that shows figures of a result and is not covered. Mantine hands a choice to Dash up to two frames late.
UNCOVERED = """async () => {
    for (const frame of [1, 2, 3]) await new Promise((resolve) => setTimeout(() => requestAnimationFrame(resolve)));
    const figures = ".js-plotly-plot, .key-figures, .table, .verdict, .ag-root-wrapper";
    return [...document.querySelectorAll(`.results :is(${figures})`)]
        .filter((part) => part.offsetParent && !part.closest("[inert], [id$=-reading], .plan"))
        .map((part) => {
            const [marked, chart] = [part.closest("[data-identity]"), part.closest("[data-chart]")];
            const badge = marked && getComputedStyle(marked, "::after").content;
            const legend = part.data?.map((trace) => trace.meta).filter(Boolean);
            const identity = JSON.parse(marked?.dataset.identity ?? "{}");
            return { ...identity, badge, chart: chart?.dataset.chart, words: part.textContent, legend };
        });
}"""
# As if the button could be reached, so that hiding it is not the only guard.
PRESS = """(selector) => {
    const button = document.querySelector(`.run-status ${selector}`);
    button.click();
    return button.ariaBusy === "true";
}"""


class Player:
    def __init__(self, visit, page, seed):
        self.visit, self.tab, self.page, self.random = visit, visit.page, page, random.Random(seed)
        self.entered, self.areas, self.rows, self.is_offline = {}, [], [], False
        self.seen, self.saved, self.settings_of, self.story = [], [], {}, []

    def play(self):
        steps = [self.change] * 4 + [
            self.cancel,
            self.switch_tab,
            self.reload,
            self.go_back,
            self.network,
            self.download,
        ]
        steps += [self.pick] * 2 * bool(self.page.areas) + [self.type_row] * 2 * self.page.has_plan
        steps += [self.save] * self.page.saves
        self.visit.on_poll(self._hear)
        try:
            self.visit.open(self.page.link, finished=self.random.random() < 0.7).settle()
            for step in self.random.choices(steps, k=STEPS):
                self.story.append(step.__name__)
                step()
                self.look()
                if not self.is_offline and (patience := self.random.random()) < 0.6:
                    self.story.append("wait")
                    self._wait_for_figures() if patience < 0.35 else self.visit.settle()
                    self.look()
            self.end()
        except Exception as error:
            error.add_note(
                f"{' > '.join(self.story)}: {self.visit.status.evaluate_all('all => all[0]?.outerHTML.slice(0, 300)')}"
            )
            raise
        finally:  # Chromium logs each request that fails while the network is lost
            self.visit.faults[:] = [fault for fault in self.visit.faults if "ERR_INTERNET_DISCONNECTED" not in fault]

    def change(self):
        id = self.random.choice(list(self.page.settings))
        text = self.entered[id] = self.random.choice(list(self.page.settings[id]))
        self.story.append(f"{id}={text}")
        self._unfold()
        control = self.tab.locator(f"#{id}")
        if "Select" in control.get_attribute("class"):
            self._choose(control, text)
        else:
            control.fill(text)
            control.press("Enter")

    def pick(self):
        control, others = self.visit.field("Areas"), [area for area in self.page.areas if area not in self.areas]
        has_options = "id => dash_component_api.getLayout(id).props.data.length > 3"
        if others and control.count() and self.tab.evaluate(has_options, control.get_attribute("id")):
            self.areas.append(self.random.choice(others))
            self._choose(control, self.areas[-1])
            control.blur()

    def type_row(self):
        self.tab.get_by_role("tab", name="Plan").click()
        cell = self.tab.locator(f'.plan [row-index="{len(self.rows)}"] [col-id="0"]')
        if self.is_offline and not cell.count():
            return
        row = [self.random.choice(self.page.areas), str(2025 + len(self.rows)), str(self.random.randrange(11, 20))]
        cell.click()
        self.visit.type("\t".join(row) + "\n", delay=10)
        self.rows.append(row)

    def cancel(self):
        """Or run again."""
        buttons = self.visit.status.locator(".cancel, .again")
        buttons.evaluate_all("all => all.filter((button) => button.offsetParent).forEach((button) => button.click())")

    def switch_tab(self):
        if tabs := self.tab.get_by_role("tab", disabled=False).all():
            self.random.choice(tabs).click()

    def reload(self):
        self._come_back(self.tab.reload)

    def go_back(self):
        def away_and_back():
            self.tab.goto(self.visit.address + "/compare")
            if self.random.random() < 0.5:
                return self.tab.go_back()
            path = urlsplit(self.page.link).path
            with self.tab.expect_navigation():
                return self.visit.settle().page.locator(f'nav a[href^="{self.visit.address}{path}?"]').click()

        self._come_back(away_and_back)

    def network(self):
        self.is_offline = not self.is_offline
        self.tab.context.set_offline(self.is_offline)

    def download(self):
        if self.is_offline:
            return self.tab.evaluate(PRESS, "[data-export$='.cohortia']")
        files = []
        self.tab.once("download", arrive := lambda file: files.append(file))
        if not self.tab.evaluate(PRESS, "[data-export$='.cohortia']"):
            return self.tab.remove_listener("download", arrive)
        file = files[0] if files else self.tab.wait_for_event("download")
        result, _ = run_file.read(Path(file.path()).read_bytes(), "The download")
        assert result.attrs["complete"]
        return self._check(result.attrs["settings"], self._wanted())

    def save(self):
        self.tab.evaluate(PRESS, "[data-save]")
        is_open = "dash_component_api.getLayout('save-dialogue').props.opened"
        if not self.is_offline and self.visit.settle().page.evaluate(is_open):
            self.visit.enter("Name", f"Run {len(self.saved)}")
            expect(self.tab.get_by_role("dialog")).to_have_count(0)
            self.saved.append(self._wanted())

    def look(self):
        for part in self.tab.evaluate(UNCOVERED):
            assert "run" in part, f"no identity: {part['words'][:80]}"
            assert part["complete"] or "Preview" in part["badge"] or "Unfinished" in part["badge"]
            wanted = self._wanted()
            if part["panel"] != self.visit.status.get_attribute("data-panel"):
                wanted.pop("runs", None)  # a side run makes one
            self.seen.append((part["run"], wanted, len(self.story)))
            if part.get("chart") in ("population", "pyramid"):
                assert all(area in part["words"] for area in self.areas), part["words"]
        self._unfold()
        for id, text in self.entered.items():
            assert self.tab.locator(f"#{id}").input_value() == text, id
        if self.areas:
            picked = "dash_component_api.getLayout(document.querySelector('[id$=-view-areas]').id).props.value.length"
            assert self.tab.evaluate(picked) == len(self.areas)
        if cells := self.tab.locator(".plan .sheet:not([inert]) input").evaluate_all(
            "all => all.map((cell) => cell.value)"
        ):
            assert cells[: 5 * len(self.rows)] == [cell for row in self.rows for cell in (*row, "", "")]

    def end(self):
        """The page gets to a whole result by itself, and everything seen on the way is checked."""
        if self.is_offline:
            self.network()
        for id in (id for id, text in self.page.slow.items() if self.entered.get(id) == text):
            self.entered[id] = next(iter(self.page.settings[id]))
            self._unfold()
            self.tab.locator(f"#{id}").fill(self.entered[id])
            self.tab.locator(f"#{id}").press("Enter")
        if "cancelled" in self.visit.settle().status.get_attribute("class"):
            self.cancel()
        self.visit.finish()
        self.look()
        expect(self.tab.locator("[data-identity]:not([data-shows=finished]):visible")).to_have_count(0)
        self.download()
        for run, wanted, step in self.seen:
            if run not in self.settings_of:  # it came with the page, and was changed before it was asked for
                content = self.tab.request.get(f"{self.visit.address}/_runs/{run}/tables.cohortia").body()
                self.settings_of[run] = run_file.read(content, "The run")[0].attrs["settings"]
            self._check(self.settings_of[run], wanted, f"seen at {step}")
        if self.saved:
            self.visit.open("/compare", finished=False)
            links = self.tab.locator(".saved-actions a").evaluate_all("all => all.map((link) => link.search)")
            for link, wanted in zip(links, self.saved, strict=True):
                self._check(dict(parse_qsl(link[1:])), wanted)

    def _wanted(self):
        settings = {id.partition("-")[2]: self.page.settings[id][text] for id, text in self.entered.items()}
        return settings | ({"plan": list(self.rows)} if self.page.has_plan else {})

    def _check(self, settings, wanted, when=""):
        for name, value in wanted.items():
            if name == "preset":
                assert value in str(settings["scenario"]), when
            elif name == "plan":
                text = settings.get("plan") or ""
                assert text.count("t202") == len(value) and all(row[2] in text for row in value), (when, text)
            else:
                assert str(settings[name]) == str(value), (name, when)

    def _hear(self, settings, run):
        """The server's own word on which run these settings make."""
        self.settings_of[run] = settings

    def _choose(self, control, text):
        control.click()
        if control.is_editable():
            control.fill(text)
        self.tab.get_by_role("option", name=text, exact=True).click()

    def _unfold(self):
        self.tab.evaluate(
            "document.querySelectorAll('.sidebar details:not([open])').forEach((fold) => (fold.open = true))"
        )

    def _come_back(self, travel):
        if self.is_offline:
            self.network()
        travel()
        self.tab.wait_for_selector(".run-status")

    def _wait_for_figures(self):
        self.visit.settle()
        self.tab.wait_for_selector(
            ".run-status:is(.finished, .cancelled), [data-shows=preview], .run-status.running:has([value^='0.5'])",
            state="attached",
        )
        self.visit.settle()


_COUNT = int(os.environ.get("SEQUENCES", len(PAGES)))
_FIRST = int(os.environ.get("FIRST_SEQUENCE", 0))


@pytest.mark.parametrize(
    ("name", "seed"), [(list(PAGES)[seed % len(PAGES)], seed) for seed in range(_FIRST, _FIRST + _COUNT)]
)
def test_a_random_sequence_shows_saves_and_sends_only_what_its_settings_say(visit, shared_data, name, seed):
    Player(visit, PAGES[name], seed).play()


@pytest.mark.parametrize("seed", range(_FIRST, _FIRST + max(_COUNT // 25, 1)))
def test_a_random_sequence_on_compare_shows_only_the_ticked_runs(visit, seed):
    names, chance = ["Ash", "Elm", "Oak"], random.Random(seed)
    visit.open("/?country=example-young&start=2000&end=2010&runs=4&agents=2000")
    for name in names:
        visit.click("Save").enter("Name", name)
        expect(visit.page.get_by_role("dialog")).to_have_count(0)
    ticked, is_offline = {"Elm", "Oak"}, False
    visit.open("/compare", finished=False).settle()
    for step in [*chance.choices(["tick", "tick", "tick", "network", "reload", "back"], k=STEPS), "end"]:
        is_offline = not is_offline if step == "network" else is_offline and step == "tick"
        visit.page.context.set_offline(is_offline)
        if step == "tick" and ticked ^ {name := chance.choice(names)}:
            visit.page.get_by_role("checkbox", name=name).click()
            ticked ^= {name}
        elif step == "reload":
            visit.settle().page.reload()
        elif step == "back":
            visit.settle().open("/nowhere", finished=False).page.go_back()
        if step == "end" or (not is_offline and chance.random() < 0.5):
            visit.settle()
        fans = [part for part in visit.page.evaluate(UNCOVERED) if part.get("chart") == "compare-fans"]
        assert all({name[:3] for name in fan["legend"]} == ticked for fan in fans) and (fans or step != "end")
        for name in names:
            assert visit.page.get_by_role("checkbox", name=name).is_checked() == (name in ticked)
    visit.faults[:] = [fault for fault in visit.faults if "ERR_INTERNET_DISCONNECTED" not in fault]
