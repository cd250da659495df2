"""What every kind of run's settings share: one validation, and one spelling in URLs and commands."""

import base64
import binascii
import json
import re
import shlex
import zlib
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Self
from urllib.parse import urlencode

from pydantic import BaseModel, ConfigDict, Field, StringConstraints, ValidationError, field_validator

from data import limits
from engine.errors import InputError

UPLOAD_ID = r"^upload-[0-9a-f]{32}$"
UploadId = Annotated[str, StringConstraints(pattern=UPLOAD_ID)]

_PACKED = "~"  # marks a long nested value in a URL, deflated and in base 64
_LONGEST_PLAIN = 300
_LONGEST_UNPACKED = 1_000_000


class Validated(BaseModel):
    """A frozen model whose errors are sentences for users."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @classmethod
    def parse(cls, values: Mapping[str, Any]) -> Self:
        """Validate values from a page, a URL, a command or a file. None means the default."""
        try:
            return cls.model_validate({name: value for name, value in values.items() if value is not None})
        except ValidationError as error:
            raise _first_problem(error) from None


class RunSettings(Validated):
    """Subclass this per kind of run, with `kind: Literal[...]`. Validation is cheap: it runs at every poll."""

    page: ClassVar[str]  # the route that shows such a run

    kind: str
    runs: int = Field(default=100, ge=1)
    seed: int = Field(default=1, ge=0, lt=2**32)

    @field_validator("runs")
    @classmethod
    def _runs_within_limit(cls, runs: int) -> int:
        limits.RUNS.check(runs, field="runs")
        return runs

    @classmethod
    def from_query(cls, query: Mapping[str, Any]) -> Self:
        """Read a URL's parameters. Those that are no setting, such as a mail program's trackers, are passed over."""
        return cls.parse({name: _unpack(name, text) for name, text in query.items() if name in cls.model_fields})

    def stored(self) -> dict[str, Any]:
        """Plain JSON values, which `parse` turns back into these settings."""
        return self.model_dump(mode="json")

    def query(self) -> str:
        """Every setting, defaults too, so that a link keeps its meaning if a default changes."""
        values = self.model_dump(mode="json", exclude={"kind"}, exclude_none=True)
        return urlencode({name: _pack(value) for name, value in values.items()})

    def uploads(self) -> list[str]:
        """The ids of the users' files that this run reads."""
        return sorted(set(re.findall(f'"({UPLOAD_ID[1:-1]})"', self.model_dump_json())))

    def arguments(self) -> list[str]:
        """The command line of this run, after `cohortia`."""
        raise NotImplementedError

    def flags(self, *names: str) -> list[str]:
        """`--name value` for each of these settings that has a value."""
        values = self.stored()
        pairs = [(f"--{name.replace('_', '-')}", str(values[name])) for name in names if values[name] is not None]
        return [word for pair in pairs for word in pair]

    def command(self) -> str:
        return shlex.join(["cohortia", *self.arguments()])


def _first_problem(error: ValidationError) -> InputError:
    problem = error.errors()[0]
    field = ".".join(str(part) for part in problem["loc"]) or None
    cause = problem.get("ctx", {}).get("error")
    if isinstance(cause, ValueError):
        own_field = getattr(cause, "field", None)
        if own_field and field and field.rpartition(".")[2] != own_field:
            own_field = f"{field}.{own_field}"
        return InputError(str(cause), own_field or field)
    name = (field or "input").replace("_", " ").replace(".", ": ")
    if problem["type"] == "missing":
        return InputError(f"The setting '{name}' is missing. Give it a value.", field)
    if problem["type"] == "extra_forbidden":
        return InputError(f"'{name}' is not a setting. Check its spelling, or remove it.", field)
    rule = problem["msg"].replace("Input should", "it should").split(", unable to")[0]
    return InputError(f"The setting '{name}' is {str(problem['input'])[:60]!r}, but {rule}.", field)


def _pack(value: Any) -> str:
    if isinstance(value, str):
        # Text that looks like a nested value is quoted, so that it comes back as text.
        return json.dumps(value) if value.startswith(("{", "[", '"', _PACKED)) else value
    text = json.dumps(value, separators=(",", ":"))
    if len(text) <= _LONGEST_PLAIN:
        return text
    return _PACKED + base64.urlsafe_b64encode(zlib.compress(text.encode(), 9)).decode().rstrip("=")


def _unpack(name: str, text: Any) -> Any:
    if not isinstance(text, str) or not text.startswith(("{", "[", '"', _PACKED)):
        return text if text != "" else None
    try:
        if text.startswith(_PACKED):
            deflated = base64.urlsafe_b64decode(text[1:] + "==")
            text = zlib.decompressobj().decompress(deflated, _LONGEST_UNPACKED)
        return json.loads(text)
    except (ValueError, RecursionError, binascii.Error, zlib.error):
        raise InputError(f"The link's '{name}' is cut short or damaged. Copy the whole link again.", name) from None
