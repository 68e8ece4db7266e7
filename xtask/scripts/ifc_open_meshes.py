"""Prints, as JSON, those of the GUIDs whose mesh by IfcOpenShell encloses no volume.

Usage: ifc_open_meshes.py FILE.ifc GUID...
"""

import json
import sys
from collections import Counter

import ifcopenshell
import ifcopenshell.geom
import numpy as np


def is_open(model: ifcopenshell.file, guid: str) -> bool:
    """Whether an edge is used more often in one direction than in the other."""
    settings = ifcopenshell.geom.settings()
    settings.set("use-world-coords", True)
    settings.set("mesher-angular-deflection", 0.2)
    shape = ifcopenshell.geom.create_shape(settings, model.by_guid(guid))
    points = np.array(shape.geometry.verts).reshape(-1, 3).round(6)
    welded = np.unique(points, axis=0, return_inverse=True)[1].reshape(-1)
    triangles = welded[np.array(shape.geometry.faces).reshape(-1, 3)].tolist()
    edges = Counter(edge for a, b, c in triangles for edge in ((a, b), (b, c), (c, a)))
    return any(count != edges[end, start] for (start, end), count in edges.items())


if __name__ == "__main__":
    opened = ifcopenshell.open(sys.argv[1])
    print(json.dumps([guid for guid in sys.argv[2:] if is_open(opened, guid)]))
