"""Gathers the substances of a diagram, its templates and its samples, and finds where they disagree."""

from engine.compiler.compounds import add_compounds
from engine.compiler.context import Compilation
from engine.compiler.names import check_name
from engine.model.diagram import Address, Substance
from engine.model.reactions import composition
from engine.model.substances import CATALOGUE, DERIVED
from engine.problems import TOP, Place


def gather_substances(compilation: Compilation, places: dict[Address, Place]) -> None:
    """`places` says where each template node names its template, which is where a conflict is reported."""
    declared = compilation.declared
    declarer = {}
    for name, substance in compilation.source.diagram.substances.items():
        _check(name, substance, compilation)
        if name not in DERIVED:
            declared[name] = substance
            declarer[name] = "this diagram"
    for address, inner in compilation.inner.items():
        for name, substance in inner.declared.items():
            if name not in declared:
                declared[name] = substance
                declarer[name] = f"the template of '{address[-1]}'"
            elif not _same(substance, declared[name]):
                compilation.error(places[address], _conflict(name, substance, declared[name], declarer[name]))
    redefined = {
        name
        for name in declared.keys() & CATALOGUE.keys()
        if (CATALOGUE[name].unit, CATALOGUE[name].bulk) != (declared[name].unit, declared[name].bulk)
    }
    if redefined:
        for address, inner in compilation.inner.items():
            for name in sorted(_catalogue_names(inner) & redefined):
                message = _conflict(name, CATALOGUE[name], declared[name], declarer[name])
                compilation.error(places[address], message)
    compilation.substances = {**CATALOGUE, **declared}
    for inner in compilation.inner.values():
        compilation.substances = {**inner.substances, **compilation.substances}
    for sample in compilation.samples.values():
        for name in dict.fromkeys(name for amounts in sample.fractions.values() for name in amounts):
            if name not in compilation.substances:
                compilation.substances[name] = Substance(sample.units.get(name, "kg"))
    add_compounds(compilation, compilation.source.diagram.graph)


def _check(name: str, substance: Substance, compilation: Compilation) -> None:
    place = TOP / "substances" / name
    check_name(name, place, compilation)
    compilation.extra(substance, place)
    if name in DERIVED:
        compilation.error(place, f"'{name}' follows from other substances and cannot be declared.")
    if substance.bulk and substance.unit != "kg":
        compilation.error(
            place / "bulk", f"A bulk substance counts as weight, so it is in kg, not {substance.unit}."
        )
    if substance.formula:
        try:
            composition(substance.formula)
        except ValueError as fault:
            compilation.error(place / "formula", str(fault))


def _catalogue_names(inner: Compilation) -> set[str]:
    """The built-in substances that a template counts on."""
    named = {use.target[0] for use in inner.uses if use.kind == "substance"}
    nested = {id(nested): nested for nested in inner.inner.values()}
    return named.union(*map(_catalogue_names, nested.values())) & (CATALOGUE.keys() - inner.declared.keys())


def _same(one: Substance, other: Substance) -> bool:
    if (one.unit, one.bulk) != (other.unit, other.bulk):
        return False
    try:
        return one.formula == other.formula or composition(one.formula) == composition(other.formula)
    except ValueError:
        return False


def _conflict(name: str, own: Substance, other: Substance, declarer: str) -> str:
    def described(substance: Substance) -> str:
        weight = "bulk" if substance.bulk else "not bulk"
        return f"({substance.unit}, {substance.formula or 'no formula'}, {weight})"

    return f"This template has '{name}' as {described(own)}, but {declarer} has it as {described(other)}."
