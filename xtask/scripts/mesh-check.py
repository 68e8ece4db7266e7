"""STL and OBJ files as trimesh sees them.

    mesh-check.py measure FILE...   prints a list with the figures of each, in the file's own frame
    mesh-check.py export IN OUT KIND   writes what trimesh reads from IN as stl, stl_ascii or obj
"""

import json
import sys

import trimesh


def measure(path: str) -> dict[str, object]:
    mesh = trimesh.load_mesh(path, skip_materials=True)
    # A slicer joins corners by their position alone.
    mesh.merge_vertices(merge_tex=True, merge_norm=True)
    low, high = mesh.bounds.tolist()
    return {
        "triangles": len(mesh.faces),
        "area": float(mesh.area),
        "bbox": {"min": low, "max": high},
        "closed": bool(mesh.is_watertight and mesh.is_winding_consistent),
    }


if sys.argv[1] == "measure":
    print(json.dumps([measure(path) for path in sys.argv[2:]]))
else:
    source, target, kind = sys.argv[2:]
    trimesh.load_mesh(source).export(target, file_type=kind)
