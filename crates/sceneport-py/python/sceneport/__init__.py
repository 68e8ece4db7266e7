"""Convert, inspect and edit IFC, Fragments, BRZ, BRL-CAD, glTF, STL and OBJ models.

`convert`, `merge`, `info` and `validate` work on whole files. `open` gives a `Model` to walk,
select from, measure, schedule, edit, compare, draw and save.
"""

from ._arguments import Options, Progress, ReadOptions, SaveOptions, SelectOptions, Source, Target
from ._errors import (
    Error,
    FileError,
    FormatError,
    LimitError,
    LossError,
    MissingFileError,
    NotFoundError,
    OptionError,
    ReportWarning,
)
from ._files import convert, formats, info, merge, validate
from ._meshes import Mesh, Picture, Triangles
from ._model import Change, Model, Node, Part, open
from ._native import VERSION
from ._results import (
    Difference,
    Entry,
    Format,
    Measures,
    Property,
    Report,
    Summary,
    Value,
    Violation,
)
from ._tables import Table

__version__ = VERSION

__all__ = [
    "Change",
    "Difference",
    "Entry",
    "Error",
    "FileError",
    "Format",
    "FormatError",
    "LimitError",
    "LossError",
    "Measures",
    "Mesh",
    "MissingFileError",
    "Model",
    "Node",
    "NotFoundError",
    "OptionError",
    "Options",
    "Part",
    "Picture",
    "Progress",
    "Property",
    "ReadOptions",
    "Report",
    "ReportWarning",
    "SaveOptions",
    "SelectOptions",
    "Source",
    "Summary",
    "Table",
    "Target",
    "Triangles",
    "Value",
    "Violation",
    "convert",
    "formats",
    "info",
    "merge",
    "open",
    "validate",
]
