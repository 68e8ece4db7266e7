"""The house is 6 by 4 m, and its figures come from the profiles in its file."""

import datetime
import json
import os
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import FRONT_DOOR, HOUSE, SOUTH_WALL, TESTDATA, command_line, files_in

import sceneport

AIR = TESTDATA / "cases/brlcad/air.g"
BOOLEANS = TESTDATA / "booleans.g"
WALLS = ["South wall", "East wall", "North wall", "West wall"]
GABLE = (4 * 2.5 + 4 * 1.5 / 2) * 0.2
SIDE = 5.6 * 2.5 * 0.2
WALL_VOLUMES = [SIDE - (0.9 * 2.1 + 1.2) * 0.2, GABLE - 1.2 * 0.2, SIDE, GABLE]


def names(nodes):
    return [node.name for node in nodes]


def volume_of(triangles):
    return np.linalg.det(triangles.positions[triangles.indices]).sum() / 6


def test_the_tree_is_walked_both_ways(house):
    [door] = house.select(guid=FRONT_DOOR)
    assert (door.name, door.category, door.source_id) == ("Front door", "IFCDOOR", 152)
    assert door.path == "House/Plot/Cottage/Ground floor/Front door"
    assert door in door.parent.children
    assert house.roots[0].parent is None
    assert list(house) == [node for root in house.roots for node in root.walk()]
    assert door != sceneport.open(HOUSE).select(guid=FRONT_DOOR)[0]
    assert (house.format, len(house)) == ("ifc", len(set(house)))


def test_properties_have_python_types(house):
    [wall] = house.select(guid=SOUTH_WALL)
    assert (wall["Pset_WallCommon.FireRating"], wall["IsExternal"]) == ("EI60", True)
    assert ("Tint" in wall, wall.get("Tint", 7)) == (False, 7)
    with pytest.raises(KeyError):
        wall["Tint"]
    [floor] = house.select(object="Floor")
    [width] = (found for found in floor.properties if found.name == "Width")
    assert (width.group, width.value, width.unit) == ("Qto_SlabBaseQuantities", 200.0, "MILLIMETRE")


def test_a_selection_is_narrowed_or_searched(house):
    walls = house.select(class_="IfcWall")
    assert names(walls) == WALLS
    assert names(walls.select(where="FireRating=EI30")) == WALLS[1:]
    assert walls.select(where="FireRating=EI30").measure().volume == pytest.approx(
        sum(WALL_VOLUMES[1:])
    )
    storey = house.select(object="Ground floor")
    assert names(storey.select(class_="IfcDoor")) == ["Front door"]
    room = storey.measure().volume - storey.select(exclude_category="IFCSPACE").measure().volume
    assert room == pytest.approx(5.6 * 3.6 * 2.5)
    assert names(house.take(wall for wall in walls if "th" in wall.name)) == names(walls[::2])
    with pytest.raises(sceneport.NotFoundError, match="nothing is selected"):
        walls.select(class_="IfcDoor")
    with pytest.raises(sceneport.OptionError, match="no option 'web' here"):
        house.select(web=True)
    with pytest.raises(sceneport.OptionError, match="another model"):
        sceneport.open(HOUSE).take(walls)


def test_a_selection_on_opening_bounds_the_model():
    walls = sceneport.open(HOUSE, class_="IfcWall")
    assert names(walls) == WALLS
    assert walls.measure().volume == pytest.approx(sum(WALL_VOLUMES))


def test_measures_and_arrays_agree_with_the_profiles(house):
    [floor] = house.select(object="Floor")
    size = floor.measure()
    assert (size.triangles, size.area, size.volume) == pytest.approx((12, 52, 4.8))
    assert np.add(size.bounds, house.origin) == pytest.approx(
        np.array([[0, -0.2, -4], [6, 0, 0]]), abs=1e-6
    )
    triangles = house.select(class_="IfcWall").triangles()
    assert volume_of(triangles) == pytest.approx(sum(WALL_VOLUMES))
    assert np.bincount(triangles.owners)[names(triangles.nodes).index("North wall")] == 12

    [wall] = house.select(object="North wall")
    [mesh] = wall.meshes
    assert (mesh.positions.dtype, mesh.indices.dtype, mesh.indices.shape) == (
        "float32",
        "uint32",
        (12, 3),
    )
    placed = mesh.positions @ mesh.transform[:3, :3].T + mesh.transform[:3, 3] + house.origin
    assert [*placed.min(0), *placed.max(0)] == pytest.approx([0.2, 0, -4, 5.8, 2.5, -3.8], abs=1e-6)
    assert wall.transform[:3, 3] + house.origin == pytest.approx([5.8, 0, -4])


def test_mirrored_triangles_still_face_outwards():
    mirrored = sceneport.open(TESTDATA / "shapes.g", object="matrix_mirror.r")
    truth = json.loads((TESTDATA / "shapes.truth.json").read_text())["regions"]
    [volume] = (region["volume"] for region in truth if region["name"] == "matrix_mirror.r")
    assert volume_of(mirrored.triangles()) == pytest.approx(volume * 1e-9, rel=0.03)


def test_lines_are_in_meshes_and_not_in_triangles():
    model = sceneport.open(TESTDATA / "cases/diff/line-bent-a.glb")
    assert {mesh.indices.shape[1] for node in model for mesh in node.meshes} == {2}
    assert model.triangles().indices.shape == (0, 3)


def test_a_schedule_goes_into_a_data_frame(house):
    table = house.select(class_="IfcWall").schedule("name,FireRating,@volume", out="walls.csv")
    frame = pd.DataFrame(table)
    assert list(frame.columns) == ["name", "FireRating", "@volume [m3]"]
    assert list(frame["@volume [m3]"]) == table["@volume"] == pytest.approx(WALL_VOLUMES)
    assert table.rows()[0]["FireRating"] == "EI60"
    pd.testing.assert_frame_equal(pd.read_csv("walls.csv"), frame)
    totals = house.select(class_="IfcWall").schedule(["@volume"], sum_by="FireRating")
    assert dict(zip(totals["FireRating"], totals["count"], strict=True)) == {"EI30": 3, "EI60": 1}
    assert house.schedule().rows() == json.loads(command_line("schedule", HOUSE, "--json"))["rows"]
    with pytest.raises(sceneport.OptionError, match=r"\.csv or \.xlsx"):
        house.schedule(out="walls.txt")


def test_masses_come_from_a_table_of_densities():
    part = sceneport.open(BOOLEANS, object="part0")
    densities = "".join(f"{number} 2.0 Stuff{number}\n" for number in range(4)).encode()
    table = part.schedule("@volume,@mass", densities=densities)
    assert table["@mass"] == pytest.approx([2000 * volume for volume in table["@volume"]], rel=1e-5)
    assert not any("Density" in node for node in part)


@pytest.mark.parametrize("source", ["ifc", "ifczip", "frag", "glb", "gltf", "brz", "g", "asc"])
def test_an_edit_is_saved_as_the_command_line_saves_it(source):
    sceneport.convert(HOUSE, f"house.{source}")
    for folder in ("ours", "theirs"):
        os.mkdir(folder)
    flags = ["--guid", FRONT_DOOR, "--value", "Asset.Tag=D-7"]
    command_line("set", f"house.{source}", f"theirs/house.{source}", *flags)
    model = sceneport.open(f"house.{source}")
    door = model.select(guid=FRONT_DOOR)
    door.set({"Asset.Tag": "first", "Asset.Note": "gone again"})
    door.remove("Asset.Note")
    [change] = door.set({"Asset.Tag": "D-7"})
    assert (change.node, change.before.value, change.after.value) == (door[0], "first", "D-7")
    os.chdir("ours")
    assert model.save(f"house.{source}").treatment == "edited"
    assert files_in(".") == files_in("../theirs")

    for target in (source, "frag", "ifc", "glb"):
        door.save(f"door.{target}")
        alone = sceneport.open(f"door.{target}")
        assert alone.select(guid=FRONT_DOOR)[0]["Asset.Tag"] == "D-7"
        assert alone.measure().volume == pytest.approx(0.9 * 2.1 * 0.05, rel=1e-4)


def test_values_keep_their_types(house):
    [floor] = house.select(object="Floor")
    values = {"Digits": "42", "Count": 42, "Share": 0.5, "Truth": True, "Text": '=1+1, "é"'}
    floor.set({f"Asset.{name}": value for name, value in values.items()})
    floor.set({"Asset.Day": datetime.date(2026, 7, 27), "Asset.Size": np.int64(3)})
    floor.set({"Qto_SlabBaseQuantities.Width": "0.25 m", "Qto_SlabBaseQuantities.NetArea": "25"})
    [saved] = sceneport.open(house.save(to="ifc").data).select(object="Floor")
    expected = values | {"Day": "2026-07-27", "Size": 3, "Width": 250.0, "NetArea": 25.0}
    assert repr({name: saved[name] for name in expected}) == repr(expected)


def test_a_refused_edit_changes_nothing(house):
    walls = house.select(class_="IfcWall")
    with pytest.raises(sceneport.OptionError, match="neither true nor false"):
        walls.set({"Asset.Tag": "W", "Pset_WallCommon.IsExternal": "perhaps"})
    with pytest.raises(sceneport.OptionError, match="no value"):
        walls.set({"Asset.Tag": None})
    with pytest.raises(sceneport.OptionError, match="select the elements"):
        house.set({"Asset.Tag": "W"})
    assert house.save(to="ifc").data == HOUSE.read_bytes()


@pytest.mark.parametrize(
    "form",
    [
        lambda frame: frame,
        lambda frame: frame.set_index("guid"),
        lambda frame: frame.convert_dtypes(),
        lambda frame: frame.to_dict("list"),
        lambda frame: frame.to_dict("records"),
        lambda frame: frame.to_csv(index=False, sep=";", decimal=",").encode("utf-16"),
    ],
)
def test_a_schedule_comes_back_with_its_changes(house, form):
    frame = pd.DataFrame(house.schedule("guid,name,OverallWidth,IsExternal,@volume"))
    assert house.update(form(frame)) == []
    frame.loc[frame.guid == FRONT_DOOR, ["OverallWidth [mm]", "Asset.Tag"]] = [925.5, "0042"]
    changes = house.update(form(frame))
    assert [(change.node.guid, change.after.value) for change in changes] == [
        (FRONT_DOOR, 925.5),
        (FRONT_DOOR, "0042"),
    ]


def test_a_row_without_an_element_is_a_warning_and_a_ragged_table_an_error(house):
    with pytest.warns(sceneport.ReportWarning, match="Back door") as caught:
        house.update({"name": ["Front door", "Back door"], "Asset.Tag": ["a", "b"]}, key="name")
    assert caught[0].filename == __file__
    with pytest.raises(sceneport.OptionError, match="differ in length"):
        house.update({"guid": [FRONT_DOOR, SOUTH_WALL], "Asset.Tag": ["a"]})


def test_a_region_keeps_its_solids():
    command_line("extract", BOOLEANS, "theirs.g", "--object", "part0")
    sceneport.open(BOOLEANS, object="part0").save("ours.g")
    assert Path("ours.g").read_bytes() == Path("theirs.g").read_bytes()


def test_edits_find_their_regions_beside_air_that_was_not_read():
    model = sceneport.open(AIR)
    regions = [node for node in model if node.meshes]
    for region in regions:
        region.set({"Asset.Tag": f"of {region.name}"})
    model.save("air.g")
    saved = sceneport.open("air.g", air=True)
    assert len(saved) > len(model)
    tags = {node.name: node["Asset.Tag"] for node in saved if "Asset.Tag" in node}
    assert tags == {region.name: f"of {region.name}" for region in regions}


@pytest.mark.parametrize("to", ["glb", "frag", "brz", "stl", "ifc", "3dtiles"])
@pytest.mark.parametrize("options", [{}, {"class_": "IfcWall", "anchor": (8, 47), "turn": 30}])
def test_saving_is_converting(house, to, options):
    assert house.save(to=to, **options) == sceneport.convert(HOUSE, to=to, **options)


def test_an_untouched_model_is_copied_though_its_file_cannot_be_edited():
    packed = sceneport.convert(HOUSE, to="glb", web=True).data
    assert sceneport.open(packed).save(to="glb") == sceneport.convert(packed, to="glb")


def test_a_model_is_saved_over_its_file_again_and_again():
    shutil.copy(HOUSE, "house.ifc")
    model = sceneport.open("house.ifc")
    for wall in model.select(class_="IfcWall"):
        wall.set({"Asset.Tag": wall.name})
        model.save("house.ifc")
    assert sceneport.open("house.ifc").select(class_="IfcWall").schedule("Tag")["Tag"] == WALLS


def test_an_option_in_the_wrong_call_is_refused(house):
    with pytest.raises(sceneport.OptionError, match="give them when saving"):
        sceneport.open(HOUSE, web=True)
    with pytest.raises(sceneport.OptionError, match="give them when opening"):
        house.save(to="glb", quality="fine")


def test_a_diff_finds_edits_and_moves(house):
    assert house.diff(HOUSE, exact=True) == []
    house.select(guid=FRONT_DOOR).set({"Asset.Tag": "D-7"})
    [found] = house.diff(HOUSE)
    assert (found.change, found.aspect, found.guid) == ("changed", "property", FRONT_DOOR)
    walls = house.select(class_="IfcWall")
    moved = sceneport.open(HOUSE, move=(0.01, 0, 0), class_="IfcWall")
    assert {found.change for found in walls.diff(moved)} == {"moved"}
    assert walls.diff(moved, tolerance="2cm") == []
    with pytest.raises(sceneport.OptionError, match="for match"):
        house.diff(house, match="colour")


def test_a_picture_is_the_command_lines_and_shows_in_a_notebook(house):
    command_line("render", HOUSE, "theirs.png", "--size", "90x60", "--view", "120,15")
    house.render(size=(90, 60), view=(120, 15)).save("ours.png")
    assert Path("ours.png").read_bytes() == Path("theirs.png").read_bytes()
    floor = house.select(object="Floor").render(size=(120, 60), view="top", background="none")
    rows, columns = floor.pixels[..., 3].nonzero()
    assert floor.pixels.shape == (60, 120, 4)
    assert np.ptp(columns) / np.ptp(rows) == pytest.approx(6 / 4, rel=0.05)
    assert house._repr_png_()[:4] == floor._repr_png_()[:4] == b"\x89PNG"
    assert sceneport.open(b'{"asset": {"version": "2.0"}}')._repr_png_() is None


def test_a_float_is_not_read_with_the_decimal_comma_of_another_column(house):
    table = {"guid": [FRONT_DOOR], "OverallWidth [m]": [1.125], "Asset.Cost": ["249,50"]}
    assert [change.after.value for change in house.update(table)] == [1125.0, 249.5]


def test_what_pandas_makes_of_whole_numbers_and_dates_is_undone(house):
    house.select(guid=SOUTH_WALL).set({"Asset.Tag": "W", "Asset.Day": datetime.date(2020, 1, 1)})
    columns = {"Asset.Tag": [101, None], "Asset.Day": pd.to_datetime(["2026-07-27", None])}
    changes = house.update(pd.DataFrame({"guid": [SOUTH_WALL, FRONT_DOOR], **columns}))
    assert [change.after.value for change in changes] == ["101", "2026-07-27"]


@pytest.mark.parametrize("column", [{FRONT_DOOR: "D-7"}, {"D-7"}, b"D"])
def test_a_column_that_is_no_list_of_cells_is_refused(house, column):
    with pytest.raises(sceneport.OptionError, match="a list of its cells"):
        house.update({"guid": [FRONT_DOOR], "Asset.Tag": column})


def test_a_column_with_a_unit_is_found_by_its_name(house):
    table = house.select(class_="IfcDoor").schedule("OverallWidth")
    assert "OverallWidth" in table
    assert (table.get("OverallWidth"), table.get("Depth")) == ([900.0], None)


def test_a_node_is_not_renamed_in_vain(house):
    with pytest.raises(AttributeError, match="name cannot be changed"):
        house[5].name = "Deck"


def test_changes_go_into_a_data_frame(house):
    [door] = house.select(guid=FRONT_DOOR)
    assert pd.DataFrame(door.set({"Asset.Tag": "D-7"})).node[0] == door


def test_a_limit_is_named_as_python_sets_it():
    with pytest.raises(sceneport.LimitError, match=r'pass limits=\{"max_triangles": N\}'):
        sceneport.open(HOUSE, limits={"max_triangles": 10})


def test_what_is_excluded_stays_out_of_a_node_and_a_slice():
    storeys = sceneport.open(HOUSE, exclude_category="IFCSPACE").select(class_="IfcBuildingStorey")
    assert storeys[0].measure() == storeys[:].measure() == storeys.measure()


def test_a_property_whose_name_is_padded_is_scheduled_and_set():
    model = sceneport.open(HOUSE.read_bytes().replace(b"'FireRating'", b"' FireRating '"))
    wall, path = model.select(guid=SOUTH_WALL), "Pset_WallCommon. FireRating "
    assert list(wall.schedule([path]).values()) == [["EI60"]]
    assert [change.before.value for change in wall.set({path: "EI90"})] == ["EI60"]
