"""What can go wrong."""

import json
import re
import warnings
from typing import Any

from ._results import Report


class Error(Exception):
    """The base of all of Sceneport's exceptions."""

    kind: str = "other"
    """A stable name for what went wrong, such as `invalid-file`."""


class FileError(Error, OSError):
    """A file could not be read or written. What was there before is unchanged."""

    kind = "io"

    def __str__(self) -> str:
        return str(self.args[0]) if len(self.args) == 1 else super().__str__()

    def __reduce__(self) -> tuple[Any, ...]:
        # OSError's own keeps these only if they were arguments, which would change the message.
        return type(self), self.args, {**vars(self), "errno": self.errno, "filename": self.filename}


class MissingFileError(FileError, FileNotFoundError):
    """A file or its folder does not exist."""


class FormatError(Error, ValueError):
    """A file is damaged or of no known format, or its format cannot do what was asked."""

    kind = "invalid-file"


class OptionError(Error, ValueError):
    """An option, a value or a table cannot be used."""

    kind = "invalid-option"


class NotFoundError(Error, LookupError):
    """Something that was asked for is not in the model."""

    kind = "not-found"


class LimitError(Error):
    """The model is larger than the limits allow."""

    kind = "limit"


class LossError(Error):
    """A strict conversion would lose something, so nothing was written."""

    kind = "lossy"
    report: Report = Report()
    """All that the conversion had to say."""


class ReportWarning(UserWarning):
    """An entry of a report that the call does not return, such as a row that found no element."""


_CLASSES: dict[str, type[Error]] = {
    "io": FileError,
    "unknown-format": FormatError,
    "invalid-file": FormatError,
    "unsupported": FormatError,
    "invalid-option": OptionError,
    "not-found": NotFoundError,
    "limit": LimitError,
    "lossy": LossError,
}


def make(
    kind: str,
    message: str,
    report: str | None = None,
    errno: int | None = None,
    filename: str | None = None,
) -> Error:
    """The exception for an error of the library. The native module calls this."""
    if kind == "limit":
        message = re.sub(r"raise Limits::(\w+)", r'pass limits={"\1": N}', message)
    if kind == "missing-file":
        error: Error = MissingFileError(message)
    else:
        error = _CLASSES.get(kind, Error)(message)
        error.kind = kind
    if isinstance(error, FileError):
        error.errno, error.filename = errno, filename
    if isinstance(error, LossError) and report is not None:
        error.report = Report._of(json.loads(report))
        for entry in error.report.losses:
            error.add_note(str(entry))
    return error


def warn(report: str, *, depth: int = 1) -> None:
    """Shows a report's entries, but for notes, to whoever called `depth` functions above."""
    for entry in Report._of(json.loads(report)):
        if entry.kind != "note":
            warnings.warn(str(entry), ReportWarning, stacklevel=depth + 2)
