"""Files that a visitor drops on a page."""

import base64
import binascii

from data import limits
from engine.errors import InputError


def uploaded(contents: str | list[str], names: str | list[str]) -> dict[str, bytes]:
    """The `contents` and `filename` of an upload control as files by name, within the upload limit."""
    pairs = [(names, contents)] if isinstance(contents, str) else zip(names, contents, strict=True)
    try:
        files = {str(name): base64.b64decode(content.partition(",")[2]) for name, content in pairs}
    except binascii.Error:
        raise InputError("The upload arrived damaged. Try it again.") from None
    limits.UPLOAD_MEGABYTES.check(sum(map(len, files.values())) / limits.MEGABYTE, "The upload")
    return files
