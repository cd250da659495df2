"""What a model declares. Its command, Python function, link, page, downloads, report and JSON all follow from this."""

import shlex
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import xarray as xr

from models.batches import Batch, split
from models.outputs import Choice, Output, View
from models.settings import RunSettings
from models.words import heading

if TYPE_CHECKING:
    from data.counts import Counts
    from models.regional.plans.planner import Planner

Settings = TypeVar("Settings", bound=RunSettings)
Files = dict[str, bytes]


@dataclass(frozen=True)
class Reading:
    """What was read from an input, shown before anything runs."""

    text: str = ""  # for the command
    cards: Sequence[Any] = ()  # for the page
    provenance: str = ""  # what every tab must say of an example
    closed_tabs: Collection[str] = ()
    options: Mapping[str, Sequence[str]] = field(default_factory=dict)  # of the settings in `Source.choices`
    counts: "Counts | None" = None  # a table of people, which the page shows beside its raw rows
    year: int | None = None  # the one to show of it


@dataclass(frozen=True)
class Source:
    """Where the setting `input` comes from: an example, or the user's files."""

    read: Callable[[Any], Reading]  # from settings
    examples: Collection[str]
    offered: Callable[[], dict[str, str]] = dict  # the examples that are on this machine, with their labels
    table: str = "population"  # what a lone DataFrame is
    upload: str = "Upload your tables"
    tab: str = "input"
    choices: Mapping[str, str] = field(default_factory=dict)  # settings that the tables may call for, with a hint
    # --template: from a suffix and the other flags' values.
    template: Callable[[str, Mapping[str, Any]], bytes] | None = None
    # Joins the files of several paths and of --sample. With it, a path wins over an example of its name.
    gather: Callable[[list[Files], Mapping[str, Any]], Files] | None = None
    # For examples that are too many to list: the name of the one that a text means. The page then has a search box.
    find: Callable[[str], str] | None = None


@dataclass(frozen=True)
class SideRun:
    """A further run from the same settings, such as one run replayed as persons. It ends a tab."""

    name: str
    settings: type[RunSettings]
    own: Mapping[str, Any]  # the settings that it adds, with their first values
    tab: str
    heading: str
    note: str
    button: str = ""  # without one it runs when its tab opens
    flag: str = ""  # the help of --<name> FILE, if the command offers it

    @property
    def kind(self) -> str:
        return self.settings.default("kind")


@dataclass(frozen=True)
class Page:
    title: str
    lead: str
    opening: Callable[[Mapping[str, str]], Mapping[str, Any]] = lambda link: {}  # settings where a link has none
    tabs: Mapping[str, str] = field(default_factory=dict)  # their order and labels; outputs may name others
    # Tabs that hold others, in this order. A link to one of those opens the tab that holds it.
    gathered: Mapping[str, Sequence[str]] = field(default_factory=dict)
    choices: Sequence[Choice] = ()  # that hold in every tab
    # Arranges the controls and adds those with code of their own. Named, so that only a page imports Dash.
    sidebar: str = ""  # a `Sidebar` under models/, as "areas.controls:SIDEBAR"
    notice: Callable[[], str] = str  # such as that data are missing
    saves: bool = True
    # Where models share a path: this one's label in the choice between them. A link's `kind` names its model. One
    # without goes to the first that claims it, or else to the one without `claims`, whose links name no kind.
    variant: str = ""
    claims: Callable[[View], bool] | None = None

    def tab_of(self, name: str) -> str:
        return next((tab for tab, parts in self.gathered.items() if name in parts), name)


@dataclass(frozen=True)
class Model(Generic[Settings]):
    name: str  # of the command and the Python function
    settings: type[Settings]
    # One of its batches. It must give the same part wherever and however often it runs.
    run: Callable[[Settings, Any], xr.Dataset]
    # Gets the parts in order. While a long run goes on it gets only the first ones, for a preview.
    combine: Callable[[Settings, Iterator[xr.Dataset]], xr.Dataset] = lambda settings, parts: next(parts)
    # A preview that needs no batch, which a page shows first.
    expected_course: Callable[[Settings], xr.Dataset] | None = None
    outputs: Sequence[Output] = ()
    purpose: str = ""  # without one it has no command of its own, and serves as a side run
    # Checks inputs and limits, raising InputError, and splits the work into batches of a few seconds.
    batches: Callable[[Settings], Sequence[Batch]] = lambda settings: split(settings.runs, 50)
    # For --check: a moment of the run, which raises what only running shows, such as a target out of reach.
    trial: Callable[[Settings], object] = lambda settings: None
    # Spells out what the settings leave to the input, so that a run's link and command keep their meaning.
    resolve: Callable[[Settings], Settings] = lambda settings: settings
    describe: Callable[[xr.Dataset], str] = heading  # what the command prints
    # Quick runs have a worker kept free for them, and get no previews.
    is_quick: Callable[[Settings], bool] = lambda settings: False
    source: Source | None = None
    planner: "Planner[Any] | None" = None  # where its settings hold a plan
    further_sources: Mapping[str, Source] = field(default_factory=dict)  # of settings that name an input too
    # Where its settings have `since`: the files to keep of an earlier run, from its result, its inputs and its name.
    earlier: Callable[[xr.Dataset, Mapping[str, bytes], str], dict[str, bytes]] | None = None
    side_runs: Sequence[SideRun] = ()
    path: str = "/"  # of the page that shows its runs
    page: Page | None = None
    prepare: Callable[[], object] | None = None  # gets the data that its page opens on, if not its first example's

    @property
    def kind(self) -> str:
        return self.settings.default("kind")

    def command(self, settings: Settings) -> str:
        return shlex.join(["cohortia", self.name, *settings.arguments()])
