"""Writes the samples beside it with ezdxf, openpyxl and Pillow, so that the tests read other programs' files."""

import datetime
import json
import re
from pathlib import Path

import ezdxf
import openpyxl
from ezdxf import disassemble
from ezdxf.document import Drawing
from PIL import Image

HERE = Path(__file__).parent


def save(doc: Drawing, name: str) -> None:
    """Without the boilerplate that is most of a small drawing: classes, objects, styles and header variables."""
    doc.saveas(HERE / name)
    text = (HERE / name).read_text("latin1")
    text = re.sub(r"  0\nSECTION\n  2\n(CLASSES|OBJECTS)\n.*?ENDSEC\n", "", text, flags=re.S)
    text = re.sub(r"  0\nTABLE\n  2\n(?!LAYER).*?ENDTAB\n", "", text, flags=re.S)
    text = re.sub(r"  9\n\$(?!ACADVER|DWGCODEPAGE|INSUNITS).*?\n(?=  9\n\$|  0\nENDSEC)", "", text, flags=re.S)
    (HERE / name).write_text(text, "latin1")


def shapes() -> None:
    """One kind of entity on each layer, and where ezdxf itself says that they lie."""
    doc = ezdxf.new("R2010", units=ezdxf.units.M)
    space = doc.modelspace()
    below = {"extrusion": (0, 0, -1)}
    space.add_line((1, 2), (3, 5), {"layer": "line"})
    bulged = [(0, 0, 0.5), (4, 0, 0), (4, 3, -1.5), (1, 3, 0)]
    space.add_lwpolyline(bulged, "xyb", close=True, dxfattribs={"layer": "lwpolyline"})
    space.add_lwpolyline(bulged, "xyb", dxfattribs={"layer": "mirrored", **below})
    space.add_polyline2d(bulged, "xyb", close=True, dxfattribs={"layer": "polyline"})
    space.add_polyline3d([(0, 0, 1), (2, 1, 2), (5, 0, 3)], dxfattribs={"layer": "polyline3d"})
    space.add_arc((2, 1), 3, 290, 40, dxfattribs={"layer": "arc", **below})
    space.add_circle((2, 1), 2, {"layer": "circle"})
    space.add_ellipse((1, 1), (2, 1), 0.5, 0.3, 2.5, {"layer": "ellipse", **below})
    inner = doc.blocks.new("inner", base_point=(1, 1))
    inner.add_lwpolyline([(1, 1), (3, 1), (3, 2)])
    outer = doc.blocks.new("outer", base_point=(0.5, 0))
    outer.add_blockref("inner", (2, 0), {"rotation": 90, "xscale": -1})
    space.add_blockref("outer", (4, 4), {"layer": "block", "rotation": 30, "xscale": 2, "yscale": 2, **below})
    space.add_blockref("inner", (0, 0), {"layer": "array", "rotation": 20}).grid((2, 3), (4, 5))
    save(doc, "shapes.dxf")

    places = {}
    for entity in space:
        parts = disassemble.to_primitives(disassemble.recursive_decompose([entity]), 0.005)
        places[entity.dxf.layer] = [[[round(v.x, 3), round(v.y, 3)] for v in part.vertices()] for part in parts]
    (HERE / "shapes.json").write_text(json.dumps(places, separators=(",", ":")) + "\n")


def office() -> None:
    """An L of 12 x 10 m in millimetres, with each wall drawn by its faces."""
    doc = ezdxf.new("R2000", units=ezdxf.units.MM)
    space = doc.modelspace()

    def draw(layer: str, *corners: tuple[float, float], close: bool = True) -> None:
        space.add_lwpolyline([(1000 * x, 1000 * y) for x, y in corners], close=close, dxfattribs={"layer": layer})

    draw("Wände", (0, 0), (12, 0), (12, 6), (8, 6), (8, 10), (0, 10))
    draw("Wände", (0.3, 0.3), (11.7, 0.3), (11.7, 5.7), (7.7, 5.7), (7.7, 9.7), (0.3, 9.7))
    # A wall along x = 4 with a door from y = 7 to 8, and one along y = 3 that meets it from the left.
    draw("Wände", (3.9, 0.3), (3.9, 2.9), (0.3, 2.9), close=False)
    draw("Wände", (0.3, 3.1), (3.9, 3.1), (3.9, 7), (4.1, 7), (4.1, 0.3), close=False)
    draw("Wände", (3.9, 8), (4.1, 8), (4.1, 9.7), (3.9, 9.7))
    draw("Wände", (6, 2), (6.4, 2), (6.4, 2.4), (6, 2.4))
    space.add_mline([(8000, 300), (8000, 5700)], dxfattribs={"layer": "Glazing", "scale_factor": 50})
    draw("Furniture", (1, 4), (3, 4), (3, 5), (1, 5))
    doc.layers.add("Furniture").freeze()
    space.add_text("Office", dxfattribs={"layer": "Wände"})
    doc.layout().add_line((1000, 1000), (9000, 1000), {"layer": "Wände"})
    save(doc, "office.dxf")


def survey() -> None:
    book = openpyxl.Workbook()
    book.active.append(["Measured with a laser, see the next sheets"])

    def sheet(name: str, *rows: list[object]) -> openpyxl.worksheet.worksheet.Worksheet:
        added = book.create_sheet(name)
        for row in rows:
            added.append(row)
        return added

    anchors = sheet(
        "APs",
        ["Access points, second floor"],
        [],
        [None, "Anchor", "X (m)", "Y (m)", "Facing (°)"],
        [None, "R&D <west>", 0.125, "4,5", 0],
        [None, 7, "1,25", 0.1 + 0.2, -90],
    )
    anchors.merge_cells("A1:E1")
    anchors["B5"].number_format = "000"
    anchors["C4"].number_format = '0.00 "m dist"'
    sheet("Old APs", ["anchor", "x_m", "y_m"], ["gone", 1, 1]).sheet_state = "hidden"
    sheet(
        "Marks",
        ["#", "North (mm)", "East (mm)", "Room", "In sight"],
        [1, 2000, 1500, "lab; by the door", True],
        [2, 3300, 2500, 101, "NLOS"],
        [3, 4000, 3500],
    )
    ranges = sheet("Ranges", ["point", "anchor", "range_m"], ["p", "a", 1], [None, "b", 2], ["q", "a", 3])
    ranges.merge_cells("A2:A3")
    header: list[object] = ["point", "x_m", "y_m"]
    sheet("Formula", header, ["p", "=1+1", 2])
    sheet("Date", header, ["p", datetime.date(2024, 5, 1), 2])
    book.save(HERE / "survey.xlsx")


def pictures() -> None:
    image = Image.new("L", (40, 20), 200)
    image.save(HERE / "plan.png")
    exif = Image.Exif()
    exif[0x0112] = 6
    for ending in ("jpg", "png"):
        image.save(HERE / f"on-its-side.{ending}", exif=exif)


shapes()
office()
survey()
pictures()
