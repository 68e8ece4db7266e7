"""Geometry and pictures as NumPy arrays. NumPy is imported when the first is made."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from . import _native
from ._arguments import Path
from ._errors import OptionError

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from ._model import Node


def array(memory: bytearray, kind: str, *row: int) -> NDArray[Any]:
    import numpy as np

    return np.frombuffer(memory, kind).reshape(-1, *row)


def matrix(by_columns: Sequence[float]) -> NDArray[np.float64]:
    import numpy as np

    return np.array(by_columns).reshape(4, 4).T.copy()


@dataclass(frozen=True, kw_only=True, eq=False)
class Mesh:
    """One shape of a node, in its own frame. The arrays are copies."""

    positions: NDArray[np.float32]
    """A row of x, y and z for each vertex."""
    indices: NDArray[np.uint32]
    """A row of vertices for each triangle (3 columns), line (2) or point (1)."""
    normals: NDArray[np.float32] | None
    """A row for each vertex, if it has them."""
    uvs: NDArray[np.float32] | None
    """The first set of texture coordinates."""
    colors: NDArray[np.float32] | None
    """Linear red, green, blue and opacity for each vertex."""
    transform: NDArray[np.float64]
    """The 4 by 4 matrix that takes its points, as columns, to the model's frame."""
    color: tuple[float, float, float, float]
    """The material's linear red, green, blue and opacity."""
    material: str | None
    """The material's name."""

    @classmethod
    def _of(cls, native: Mapping[str, Any]) -> Mesh:
        def optional(name: str, columns: int) -> NDArray[np.float32] | None:
            return None if native[name] is None else array(native[name], "float32", columns)

        return cls(
            positions=array(native["positions"], "float32", 3),
            indices=array(native["indices"], "uint32", native["corners"]),
            normals=optional("normals", 3),
            uvs=optional("uvs", 2),
            colors=optional("colors", 4),
            transform=matrix(native["transform"]),
            color=tuple(native["color"]),
            material=native["material"],
        )


@dataclass(frozen=True, kw_only=True, eq=False)
class Triangles:
    """Triangles in the model's frame (metres, Y up), with every instance written out."""

    positions: NDArray[np.float64]
    """A row of x, y and z for each vertex."""
    indices: NDArray[np.uint32]
    """A row of three vertices for each triangle, counter-clockwise seen from the front."""
    owners: NDArray[np.intp]
    """For each triangle, the place in `nodes` of the node that draws it."""
    nodes: Sequence[Node] = field(repr=False)
    """The nodes that draw any."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Picture:
    """A drawing of a model, which a notebook shows."""

    size: tuple[int, int]
    """The width and the height."""
    png: bytes = field(repr=False)
    """The picture as a PNG file."""
    _rgba: bytearray = field(repr=False)

    @property
    def pixels(self) -> NDArray[np.uint8]:
        """sRGB bytes and opacity, by row and column from the top left."""
        return array(self._rgba, "uint8", self.size[0], 4)

    def save(self, path: Path) -> None:
        """Writes the PNG file, whole or not at all."""
        path = os.fsdecode(path)
        if os.path.splitext(path)[1].lower() not in ("", ".png"):
            raise OptionError(f"the picture is a PNG, so {path!r} must end in .png")
        _native.save_file(path, self.png)

    def _repr_png_(self) -> bytes:
        return self.png
