"""Prints a table of the IFC schemas, as IfcOpenShell knows them.

ifc_schemas.py classes > crates/scene-core/src/ifc/classes.txt
ifc_schemas.py layouts > crates/scene-ifc/src/schema/layouts.txt
ifc_schemas.py types > crates/scene-ifc/src/schema/types.txt

The module that includes each table describes its lines.
"""

import sys
from collections import defaultdict
from collections.abc import Iterator
from graphlib import TopologicalSorter
from typing import Any

from ifcopenshell import ifcopenshell_wrapper as wrapper

SCHEMAS = {
    mark: wrapper.schema_by_name(name)
    for mark, name in (("2", "IFC2X3"), ("4", "IFC4"), ("x", "IFC4X3_ADD2"))
}


def classes() -> Iterator[str]:
    parents: dict[str, set[str]] = defaultdict(set)
    for schema in SCHEMAS.values():
        for entity in schema.entities():
            parents[entity.name()].update(above.name() for above in [entity.supertype()] if above)
    TopologicalSorter(parents).prepare()  # Raises if the schemas together have a cycle.
    for name in sorted(parents, key=str.upper):
        yield " ".join([name, *sorted(parents[name])])


def type_name(declared: Any) -> str:
    if aggregate := declared.as_aggregation_type():
        return "[" + type_name(aggregate.type_of_element()).lstrip("[")
    if simple := declared.as_simple_type():
        return str(simple.declared_type())
    return str(declared.as_named_type().declared_type().name())


def layouts() -> Iterator[str]:
    marks: dict[str, str] = defaultdict(str)
    for mark, schema in SCHEMAS.items():
        for entity in schema.entities():
            words = [entity.name() + "!" * entity.is_abstract()]
            words.append(entity.supertype().name() if entity.supertype() else "-")
            for attribute in entity.attributes():
                kind = type_name(attribute.type_of_attribute())
                words.append(f"{attribute.name()}:{kind}{'?' * attribute.optional()}")
            marks[" ".join(words)] += mark
    return (f"{marks[line]} {line}" for line in sorted(marks))


def base(declaration: Any) -> str:
    declared = declaration.declared_type()
    if declared.as_aggregation_type():
        return "list"
    if simple := declared.as_simple_type():
        return str(simple.declared_type())
    return base(declared.as_named_type().declared_type())


def members(declaration: Any) -> set[str]:
    select = declaration.as_select_type()
    return set().union(*map(members, select.select_list())) if select else {declaration.name()}


def types() -> Iterator[str]:
    written = SCHEMAS["4"]
    values = members(written.declaration_by_name("IfcValue"))
    lines: dict[str, str] = {}
    for schema in (SCHEMAS["2"], SCHEMAS["x"], written):
        for declaration in schema.declarations():
            name = declaration.name()
            if defined := declaration.as_type_declaration():
                lines[name] = base(defined) + " value" * (name in values)
            elif enumeration := declaration.as_enumeration_type():
                items = enumeration.enumeration_items() if schema is written else ()
                lines[name] = " ".join(["enumeration", *items])
    return (f"{name} {lines[name]}" for name in sorted(lines, key=str.upper))


if __name__ == "__main__":
    print(*{"classes": classes, "layouts": layouts, "types": types}[sys.argv[1]](), sep="\n")
