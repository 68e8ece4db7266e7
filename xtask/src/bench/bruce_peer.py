"""Times Nextspace's BrzBuilder on the archive of brz.rs, and prints the seconds of each run.

Arguments: the folder that holds the client, a file of GLBs end to end, the output, the runs.
"""

import json
import struct
import sys
import time
import types
from pathlib import Path

# A GLB with its least and greatest corner, vertex count and triangle count.
Ready = tuple[bytes, list[float], list[float], int, int]

# Stand-ins for the packages keep the client's network code from being imported.
for package in ("bruce_models", "bruce_models.geometry", "bruce_models.format_brz"):
    sys.modules[package] = types.ModuleType(package)
    sys.modules[package].__path__ = [str(Path(sys.argv[1], *package.split(".")))]

from bruce_models.format_brz.brz import BrzBuilder


def split(data: bytes) -> list[Ready]:
    """The client does not inspect a GLB, so it is given the figures outside the timing."""
    ready: list[Ready] = []
    start = 0
    while start < len(data):
        total, text = struct.unpack_from("<II", data, start + 8)
        document = json.loads(data[start + 20 : start + 20 + text])
        primitive = document["meshes"][0]["primitives"][0]
        points = document["accessors"][primitive["attributes"]["POSITION"]]
        faces = document["accessors"][primitive["indices"]]["count"] // 3
        ready.append((data[start : start + total], points["min"], points["max"], points["count"], faces))
        start += total
    return ready


def write(glbs: list[Ready], path: str) -> None:
    builder = BrzBuilder()
    root = builder.add_entity("Plant")
    shapes = [
        builder.add_geometry(glb, bounds=(low, high), vertex_count=vertices, face_count=faces)
        for glb, low, high, vertices, faces in glbs
    ]
    for index in range(20_000):
        place = (index % 200 * 1.5, 0.0, index // 200 * 1.5)
        part = builder.add_entity(f"Part {index}", root, place, child_number=index)
        builder.attach_geometry(part, shapes[index % len(shapes)])
        builder.set_attribute(part, "identity", "tag", f"T-{index:05}")
        builder.set_attribute(part, "physical", "mass", index * 0.37)
        builder.set_attribute(part, "status", "state", ("new", "installed", "retired")[index % 3])
    builder.write(path)


glbs = split(Path(sys.argv[2]).read_bytes())
for _ in range(int(sys.argv[4])):
    began = time.perf_counter()
    write(glbs, sys.argv[3])
    print(time.perf_counter() - began)
