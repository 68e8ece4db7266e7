import io
import json
import os
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import FRONT_DOOR, HOUSE, TESTDATA, command_line, files_in

import sceneport

AIR = TESTDATA / "cases/brlcad/air.g"
PLATE = b"v 0 0 0\nv 2 0 0\nv 0 1 0\nf 1 2 3\n"


@pytest.mark.parametrize(
    ("source", "name", "flags", "options"),
    [
        *[
            (HOUSE, f"out.{end}", "", {})
            for end in ("frag", "glb", "gltf", "brz", "g", "obj", "ifc")
        ],
        (HOUSE, "out.glb", "--web --properties sidecar", {"web": True, "properties": "sidecar"}),
        (HOUSE, "out.glb", "--compress --instancing", {"compress": True, "instancing": True}),
        (
            HOUSE,
            "tileset.json",
            "--anchor 8.54,47.37 --heading 30 --lods 1",
            {"anchor": (8.54, 47.37), "heading": 30, "lods": 1},
        ),
        (
            HOUSE,
            "out.frag",
            "--turn 90 --move 1,0,-2 --anchor 9,48,300 --crs EPSG:25832",
            {"turn": 90, "move": np.array([1, 0, -2]), "anchor": [9, 48, 300], "crs": 25832},
        ),
        (
            HOUSE,
            "out.stl",
            "--class IfcWall --where FireRating=EI30 --split --stl-text --output-units cm",
            {
                "class_": "IfcWall",
                "where": ["FireRating=EI30"],
                "split": True,
                "stl_text": True,
                "output_units": "cm",
            },
        ),
        (
            TESTDATA / "booleans.g",
            "out.frag",
            "--object part0 --chord 0.5mm --angle 20",
            {"object": {"part0"}, "chord": 0.0005, "angle": np.float32(20)},
        ),
        (AIR, "out.brz", "--air --output-up z", {"air": True, "output_up": "z"}),
        (
            TESTDATA / "cases/gltf/far.glb",
            "out.frag",
            "--units ft --up z --origin world",
            {"units": "ft", "up": "z", "origin": "world"},
        ),
    ],
)
def test_bytes_and_report_are_those_of_the_command_line(source, name, flags, options):
    for folder in ("ours", "theirs"):
        os.mkdir(folder)
    printed = command_line("convert", source, f"theirs/{name}", "--report", "-", *flags.split())
    [theirs] = json.loads(printed)["conversions"]
    ours = sceneport.convert(source, Path("ours", name), **options).to_dict()
    assert files_in("ours") == files_in("theirs") != {}
    assert ours.pop("report") == theirs["entries"]
    assert ours == {key: theirs[key] for key in ours}


def test_the_installed_command_is_the_command_line():
    command = Path(sys.executable).with_name("sceneport")
    command_line("convert", HOUSE, "house.frag")
    streamed = subprocess.run(
        [command, "convert", "-", "-", "--to", "frag"],
        input=HOUSE.read_bytes(),
        capture_output=True,
        check=False,
    )
    assert streamed.returncode == 0
    assert streamed.stdout == sceneport.convert(HOUSE.read_bytes(), to="frag").data
    os.mkdir("ours")
    subprocess.run([command, "convert", HOUSE, "ours/house.frag"], check=True)
    assert Path("ours/house.frag").read_bytes() == Path("house.frag").read_bytes()
    for arguments, status in [(["info", "absent.ifc"], 1), (["frobnicate"], 2)]:
        ran = subprocess.run(
            [sys.executable, "-m", "sceneport", *arguments], capture_output=True, check=False
        )
        assert (ran.returncode, ran.stderr[:6]) == (status, b"error:")


@pytest.mark.parametrize("form", [bytes, bytearray, memoryview, io.BytesIO])
def test_bytes_in_any_form_convert_as_their_file_does(form):
    sceneport.convert(HOUSE, "house.glb")
    summary = sceneport.convert(form(HOUSE.read_bytes()), to="GLB", name="house.ifc")
    assert summary.contents == {"house.glb": Path("house.glb").read_bytes()}
    assert summary.data[:4] == b"glTF"


def test_several_files_stay_in_memory_by_name_and_a_file_object_gets_one():
    summary = sceneport.convert(PLATE, to="gltf")
    assert sorted(summary.contents) == ["model.bin", "model.gltf"]
    with pytest.raises(AttributeError, match="2 files"):
        _ = summary.data
    with open("plate", "wb", buffering=0) as out:
        sceneport.convert(PLATE, out, to="gltf")
    assert json.loads(Path("plate").read_text())["buffers"][0]["uri"].startswith("data:")


def test_a_tileset_is_named_by_its_folder_or_kept_in_memory():
    on_disk = sceneport.convert(HOUSE, "tiles", to="3dtiles", anchor=(8, 47))
    assert on_disk.files[0] == "tileset.json"
    assert files_in("tiles") == sceneport.convert(HOUSE, to="3dtiles", anchor=(8, 47)).contents


def test_a_name_need_not_be_utf8():
    name = os.fsdecode(b"caf\xe9.obj")
    Path(name).write_bytes(PLATE)
    assert sceneport.convert(name, f"{name}.stl").triangles == 1
    assert sceneport.open(name).save(to="stl").triangles == 1


def test_merge_info_validate_and_formats():
    sceneport.merge([PLATE, PLATE], "two.glb", units="ft")
    assert sceneport.info("two.glb")["measures"]["area"] == pytest.approx(2 * 0.3048**2)
    assert sceneport.info(HOUSE) == json.loads(command_line("info", HOUSE, "--json"))
    assert sceneport.validate(HOUSE) == []
    assert "error" in {
        found.severity for found in sceneport.validate(TESTDATA / "office-cycle.brz")
    }
    assert [known.name for known in sceneport.formats() if not known.reads] == ["3D Tiles"]
    assert [known.format for known in sceneport.formats() if "frag" in known.extensions] == [
        sceneport.convert(PLATE, to="frag").format
    ]


def test_a_strict_loss_writes_nothing_and_has_its_report():
    report = sceneport.convert(HOUSE, to="stl").report
    assert "property" in set(pd.DataFrame(report.losses).aspect)
    with pytest.raises(sceneport.LossError) as raised:
        sceneport.convert(HOUSE, "house.stl", strict=True)
    assert pickle.loads(pickle.dumps(raised.value)).report == report
    assert os.listdir() == []


@pytest.mark.parametrize(
    ("source", "options", "error", "message"),
    [
        ("absent.ifc", {}, FileNotFoundError, 'cannot read "absent.ifc"'),
        (".", {}, sceneport.FileError, "cannot read"),
        (b"", {}, sceneport.FormatError, "empty"),
        (b"Dear Sir", {}, sceneport.FormatError, "not a "),
        (b"glTF\x02\0\0\0\xff\0\0\0", {}, sceneport.FormatError, "damaged"),
        (HOUSE, {"to": "doc"}, sceneport.FormatError, '"doc" names no format'),
        (HOUSE, {"qualty": "fine"}, sceneport.OptionError, "did you mean quality"),
        (HOUSE, {"chord": "2kg"}, sceneport.OptionError, "chord: expected a positive length"),
        (HOUSE, {"turn": float("nan")}, sceneport.OptionError, "nan for the option turn"),
        (HOUSE, {"web": "no"}, sceneport.OptionError, "true or false"),
        (HOUSE, {"guid": []}, sceneport.OptionError, "at least one"),
        (HOUSE, {"guid": FRONT_DOOR.encode()}, sceneport.OptionError, "give text"),
        (HOUSE, {"jobs": 0}, sceneport.OptionError, "jobs is 0"),
        (HOUSE, {"files_in": Path("absent")}, sceneport.OptionError, "no such folder"),
        (HOUSE, {"object": "Frunt door"}, sceneport.NotFoundError, '"Front door"'),
        (HOUSE, {"limits": {"max_bytes": "1K"}}, sceneport.LimitError, "max_bytes = 1000"),
    ],
)
def test_each_fault_has_its_exception_which_survives_pickling(source, options, error, message):
    with pytest.raises(error, match=message) as raised:
        sceneport.convert(source, "out.glb", **options)
    copy = pickle.loads(pickle.dumps(raised.value))
    assert isinstance(copy, sceneport.Error)
    assert (type(copy), copy.kind, str(copy)) == (raised.type, raised.value.kind, str(raised.value))
    assert os.listdir() == []


def test_an_argument_of_the_wrong_type_is_named():
    with pytest.raises(TypeError, match="binary file object, and not StringIO"):
        sceneport.convert(io.StringIO("v 0 0 0"), "out.glb")
    with pytest.raises(TypeError, match="list of sources"):
        sceneport.merge(HOUSE, "out.glb")
    with pytest.raises(sceneport.OptionError, match='to="glb"'):
        sceneport.convert(HOUSE)


def test_the_typed_options_are_those_of_the_library():
    with pytest.raises(sceneport.OptionError, match="the options are") as raised:
        sceneport.convert(HOUSE, to="glb", zzz=1)
    listed = str(raised.value).split("the options are ")[1].split(", ")
    assert sorted(listed) == sorted(name.rstrip("_") for name in sceneport.Options.__annotations__)


def test_every_flag_of_the_command_line_is_an_option():
    words = command_line("convert", "--help").replace(",", " ").split()
    flags = {
        word[2:].replace("-", "_") for word in words if word[:2] == "--" and word[-1].isalpha()
    }
    others = {"to", "jobs", "out_dir", "memory", "report", "quiet", "help", "class", "limit"}
    assert flags - others == set(sceneport.Options.__annotations__) - {"class_", "limits"}
