"""Turns grids of transfer coefficients into the share of each substance that each outlet takes."""

from collections.abc import Collection, Mapping, Sequence

from engine.program import Formula
from operator_library.unit_operations.following import Overlaps
from operator_library.unit_operations.recipes import Recipe, added, amount_of

ByOutlet = dict[str, str]  # the names of shares
SubstanceRows = Mapping[str, Mapping[str, ByOutlet]]  # by substance, and then by fraction
_ROUNDING = 1e-3  # published coefficients that are meant to add up to 100 % are often off by 0.1


def read_row(
    recipe: Recipe, cells: Mapping[str, Formula], outlets: Sequence[str], fraction: str, *key: str
) -> ByOutlet:
    """One row's shares. The last of the outlets takes what is left, so a number for it is only checked."""
    shares = {outlet: recipe.percent(cell, fraction) for outlet, cell in cells.items()}
    total = recipe.sum(shares.values())
    last = outlets[-1]
    if last in shares:
        is_elsewhere = f"not {recipe.is_one_of([fraction])}" if fraction else "0"
        message = f"The coefficients do not add up to 100 %. Leave out '{last}', and it takes what is left"
        recipe.require(f"{is_elsewhere} or abs({total} - 1) <= {_ROUNDING + 1e-9}", message, *key, each=True)
    taken = [share for outlet, share in shares.items() if outlet != last]
    if len(taken) > 1:
        message = "The coefficients add up to more than 100 %"
        recipe.require(f"{recipe.sum(taken)} <= 1 + 1e-10", message, *key, each=True)
    return {outlet: shares.get(outlet, "0") for outlet in outlets[:-1]}


def by_fraction(recipe: Recipe, own: Mapping[str, str], otherwise: str) -> str:
    """One value out of those of single fractions, which are 0 elsewhere, and that for all the others."""
    if not own:
        return otherwise
    return recipe.value(f"if({recipe.is_one_of(own)}, {recipe.sum(own.values())}, {otherwise})")


def read_substance_rows(recipe: Recipe, key: str, outlets: Sequence[str]) -> dict[str, dict[str, ByOutlet]]:
    """By substance, and then by fraction. A row for all fractions is under ""."""
    rows: dict[str, dict[str, ByOutlet]] = {}
    for name, cells in recipe.node.grid(key, outlets).items():
        fraction, _, substance = (part.strip() for part in name.rpartition(":"))
        if recipe.node.is_substance(key, name, substance):
            recipe.ask_for(amount_of(substance))
            rows.setdefault(substance, {})[fraction] = read_row(recipe, cells, outlets, fraction, key, name)
    return rows


def substance_shares(recipe: Recipe, rows: SubstanceRows, otherwise: ByOutlet) -> dict[str, dict[str, str]]:
    """By outlet, the share of each substance that has a row or follows one. Others take `otherwise`."""
    overlaps = Overlaps(recipe.node.substances)
    listed = {name: dict(own) for name, own in rows.items()}
    for name in sorted(rows, key=lambda name: name != "Water"):  # what is dissolved goes with the water first
        for other in overlaps.meant_by(name):
            listed[other] = {**rows[name], **listed.get(other, {})}
    listed.pop("TS", None)
    applies = {name: "1" if "" in own else recipe.is_one_of(own) for name, own in listed.items()}
    leaders = _leaders(recipe, overlaps, applies)
    shares = {}
    for outlet, usual in otherwise.items():
        own_shares = {name: own_share(recipe, own, outlet) for name, own in listed.items()}
        means = {
            group: _mean(recipe, dict(group), own_shares, usual) for group in dict.fromkeys(leaders.values())
        }
        followed = {name: means[group] for name, group in leaders.items()}
        shares[outlet] = followed | {
            name: f"if({applies[name]}, {share}, {followed.get(name, usual)})"
            for name, share in own_shares.items()
        }
    return shares


def fractions_in(rows: Mapping[str, Collection[str]]) -> tuple[str, ...]:
    return tuple(fraction for own in rows.values() for fraction in own if fraction)


def own_share(recipe: Recipe, rows: Mapping[str, ByOutlet], outlet: str) -> str:
    own = {fraction: row[outlet] for fraction, row in rows.items() if fraction}
    return by_fraction(recipe, own, rows[""][outlet] if "" in rows else "0")


def _leaders(
    recipe: Recipe, overlaps: Overlaps, applies: Mapping[str, str]
) -> dict[str, tuple[tuple[str, str], ...]]:
    """For each substance that follows, the listed ones that it follows, each with the name of its weight."""
    leaders: dict[str, tuple[tuple[str, str], ...]] = {}
    known = {*recipe.node.substances, "HHV"}
    in_compounds: dict[str, list[str]] = {}
    # What is bound in a listed compound goes with that. The other leaders have a say only in the rest.
    for listed in sorted(applies, key=lambda name: name not in overlaps.compounds):
        is_compound = listed in overlaps.compounds
        names: dict[str, str] = {}
        for follower, weight in overlaps.weights(listed).items():
            if applies.get(follower) == "1" or follower not in known:
                continue
            if follower in in_compounds and not is_compound:
                weight = f"{weight} * max(0, 1 - {added(in_compounds[follower])})"
            if weight not in names:
                names[weight] = recipe.value(f"{applies[listed]} * {weight}")
            if is_compound:
                in_compounds.setdefault(follower, []).append(names[weight])
            leaders[follower] = (*leaders.get(follower, ()), (listed, names[weight]))
    return leaders


def _mean(recipe: Recipe, weights: Mapping[str, str], shares: Mapping[str, str], usual: str) -> str:
    """An analysis may list more iron than ash, so the weights can add up to more than 1."""
    following = recipe.sum(weights.values())
    led = recipe.sum(f"{weight} * {shares[listed]}" for listed, weight in weights.items())
    return recipe.value(f"{led} / max({following}, 1) + max(1 - {following}, 0) * {usual}")
