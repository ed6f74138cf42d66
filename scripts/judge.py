"""KLayout as the judge of our results and as the rival in our figures.

A comparison prints "same", or names the first difference and exits 1. It sees
no properties, no text styling and no number of coincident copies.
"""

import argparse
import inspect
import math
import re
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from klayout import db

Layer = tuple[int, int]

parser = argparse.ArgumentParser(prog="judge", description=__doc__)
questions = parser.add_subparsers(required=True, metavar="QUESTION")


def question(answer: Callable[..., None]) -> Callable[..., None]:
    """Makes a subcommand of a function, with its parameters as the arguments."""
    command = questions.add_parser(answer.__name__, help=answer.__doc__)
    for name in inspect.signature(answer).parameters:
        command.add_argument(name)
    command.set_defaults(answer=answer)
    return answer


class Design:
    """A layout file, read as a viewer reads it: with its arrays folded."""

    def __init__(self, path: str, properties: bool = False) -> None:
        reading = db.LoadLayoutOptions()
        reading.properties_enabled = properties
        self.layout = db.Layout(False)
        self.layout.read(path, reading)
        pairs = zip(self.layout.layer_infos(), self.layout.layer_indexes())
        self.layers = {(info.layer, info.datatype): index for info, index in pairs}
        self.tops = sorted(cell.name for cell in self.layout.top_cells() if cell.name != "$$$CONTEXT_INFO$$$")

    def walk(self, top: str, layer: Layer, kinds: int) -> db.RecursiveShapeIterator:
        if layer not in self.layers:
            self.layers[layer] = self.layout.layer(*layer)
        walker = self.layout.cell(top).begin_shapes_rec(self.layers[layer])
        walker.shape_flags = kinds
        return walker

    def region(self, top: str, layer: Layer) -> db.Region:
        return db.Region(self.walk(top, layer, db.Shapes.SRegions))

    def polygons(self, top: str, layer: Layer) -> db.Region:
        """Boxes and polygons, each as it is drawn."""
        drawn = db.Region()
        drawn.merged_semantics = False
        drawn.insert(self.walk(top, layer, db.Shapes.SBoxes | db.Shapes.SPolygons))
        return drawn

    def paths_and_texts(self, top: str, layer: Layer) -> set[str]:
        found = set()
        for step in self.walk(top, layer, db.Shapes.SPaths | db.Shapes.STexts).each():
            shape = step.shape()
            if shape.is_text():
                found.add(describe_text(shape.text.transformed(step.trans())))
            else:
                found.add(describe_path(shape.path.transformed(step.trans())))
        return found


def describe_text(text: db.Text) -> str:
    """Spells a text so that a byte and its escape in OASIS look alike."""
    raw = text.string.encode()
    plain = re.sub(rb"\\x([0-9A-Fa-f]{2})", lambda match: bytes([int(match[1], 16)]), raw)
    return f"text {plain!r} at {text.x},{text.y}"


def describe_path(path: db.Path) -> str:
    """Spells a path alike from either end."""
    spine = [(point.x, point.y) for point in path.each_point()]
    ends = [path.bgn_ext, path.end_ext]
    course = min((spine, ends), (spine[::-1], ends[::-1]))
    return f"path {course}, {path.width} wide, round {path.is_round()}"


def compare(a: str, b: str, differences: Callable[[Design, Design, str, Layer], Iterator[object]]) -> None:
    one, other = Design(a), Design(b)
    if not math.isclose(one.layout.dbu, other.layout.dbu, rel_tol=1e-9):
        sys.exit(f"different: the units are {one.layout.dbu} and {other.layout.dbu} um")
    for top in one.tops:
        if not other.layout.has_cell(top):
            sys.exit(f"different: {b} has no cell {top}")
        for layer in sorted(one.layers | other.layers):
            for difference in differences(one, other, top, layer):
                sys.exit(f"different: cell {top}, layer {layer[0]}/{layer[1]}: {difference!s:.200}")
    print("same")


@question
def same(a: str, b: str) -> None:
    """does each top cell of A flatten to the same shapes and texts in B?"""

    def unmatched(one: Design, other: Design, top: str, layer: Layer) -> Iterator[object]:
        left, right = one.polygons(top, layer), other.polygons(top, layer)
        yield from left.not_members_of(right).each()
        yield from right.not_members_of(left).each()
        yield from sorted(one.paths_and_texts(top, layer) ^ other.paths_and_texts(top, layer))

    compare(a, b, unmatched)


def uncovered(one: Design, other: Design, top: str, layer: Layer) -> db.Region:
    return one.region(top, layer) ^ other.region(top, layer)


@question
def xor(a: str, b: str) -> None:
    """does each top cell of A cover the same area in B?"""
    compare(a, b, lambda *place: uncovered(*place).each())


@question
def near(a: str, b: str) -> None:
    """as xor, but for differences up to two units wide"""
    compare(a, b, lambda *place: uncovered(*place).sized(-1).each())


@question
def count(file: str, layer: str) -> None:
    """the flat shapes and their merged area on a layer such as 8/0, or on "all" """
    design = Design(file)
    chosen = [key for key in design.layers if layer in ("all", f"{key[0]}/{key[1]}")]
    regions = [design.region(top, key) for top in design.tops for key in chosen]
    print(sum(1 for region in regions for _ in region.each()), sum(region.area() for region in regions))


@question
def figures(file: str) -> None:
    """the trapezoids of the merged layers, each cut in KLayout's best mode for it"""
    design = Design(file)
    modes = db.Polygon.TD_simple, db.Polygon.TD_htrapezoids, db.Polygon.TD_vtrapezoids
    merged = (design.region(top, layer).merged() for top in design.tops for layer in design.layers)
    print(sum(min(region.decompose_trapezoids(mode).size() for mode in modes) for region in merged))


def write(layout: db.Layout, path: str, level: int) -> int:
    """Writes GDSII, or strict OASIS with CBLOCKs at a compression level, and returns its bytes."""
    writing = db.SaveLayoutOptions()
    writing.set_format_from_filename(path)
    for name in "oasis_strict_mode", "oasis_write_cblocks", "oasis_recompress", "oasis_permissive", "gds2_multi_xy_records":
        setattr(writing, name, True)
    for name in "write_context_info", "gds2_write_timestamps":
        setattr(writing, name, False)
    writing.oasis_compression_level = level
    layout.write(path, writing)
    return Path(path).stat().st_size


USUAL_LEVEL = 2


@question
def convert(file: str, output: str) -> None:
    """write a layout as a user of KLayout would, in the format of the output's name"""
    write(Design(file, properties=True).layout, output, USUAL_LEVEL)


@question
def best(file: str) -> None:
    """the bytes of KLayout's smallest OASIS over five levels, and that level"""
    layout = Design(file, properties=True).layout
    with tempfile.NamedTemporaryFile(suffix=".oas") as trial:
        sizes = {level: write(layout, trial.name, level) for level in (0, 1, 2, 4, 10)}
    level = min(sizes, key=sizes.__getitem__)
    print(sizes[level], level)


@question
def flat(file: str, output: str) -> None:
    """write the top cells without hierarchy or repetitions"""
    design = Design(file, properties=True)
    result = db.Layout(True)
    result.dbu = design.layout.dbu
    for top in design.tops:
        cell = result.create_cell(top)
        for layer in design.layers:
            cell.shapes(result.layer(*layer)).insert(design.walk(top, layer, db.Shapes.SAll))
    write(result, output, 0)


@question
def chip(folder: str, output: str) -> None:
    """put the top cells of a folder's OASIS files on one square chip, in shelves 5 um apart"""
    result = db.Layout(False)
    top = result.create_cell("chip")
    dies = []
    for path in sorted(Path(folder).glob("*.oas")):
        design = Design(str(path), properties=True)
        if not dies:
            result.dbu = design.layout.dbu
        for name in design.tops:
            die = result.create_cell(name)
            die.copy_tree(design.layout.cell(name))
            dies.append((die.cell_index(), die.bbox()))
    side = math.sqrt(sum(box.area() for _, box in dies))
    street = round(5 / result.dbu)
    corner, next_shelf = db.Point(), 0
    for index, box in sorted(dies, key=lambda die: die[1].height(), reverse=True):
        if corner.x > side:
            corner = db.Point(0, next_shelf)
        top.insert(db.CellInstArray(index, db.Trans(corner - box.p1)))
        next_shelf = max(next_shelf, corner.y + box.height() + street)
        corner.x += box.width() + street
    write(result, output, USUAL_LEVEL)


if __name__ == "__main__":
    arguments = vars(parser.parse_args())
    arguments.pop("answer")(**arguments)
