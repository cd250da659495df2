"""The one kind of error that is the user's to fix."""


class InputError(ValueError):
    """Bad input. The message names the cause and the fix, and is shown as it is, without a traceback."""

    def __init__(self, message: str, field: str | None = None) -> None:
        super().__init__(message)
        self.field = field  # the setting that a page shows the message beside, if one is to blame
