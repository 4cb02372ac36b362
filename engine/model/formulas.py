"""Counts and weighs the atoms of a chemical formula, such as Ca(OH)2, CH1.44O0.66 or CaSO4·2H2O."""

import re
from collections import defaultdict
from functools import lru_cache

_LONGEST = 200
_PLAIN = str.maketrans("₀₁₂₃₄₅₆₇₈₉[]•⋅∙*", "0123456789()····", " ")
_COUNT = r"[0-9]+(?:\.[0-9]+)?"
_LONE_POINT = re.compile(r"(?<![0-9])\.|\.(?![0-9])")  # cannot be a decimal point
_HYDRATE = re.compile(r"(?P<salt>.*[^0-9.])(?P<numbers>[0-9]+(?:\.[0-9]+){1,3})H2O")
# Al2O3.2SiO2 or CuSO4.4NH3: a count with decimals, or a second compound?
_MAYBE_JOINED = re.compile(r"O[1-9][0-9]*\.[0-9]+(?:(?:[A-Z][a-z]?[0-9]*)O(?![a-z])|NH3$|HCl$)")
# IUPAC's conventional atomic weights, which textbooks print, for elements whose weight varies in nature.
_CONVENTIONAL_WEIGHTS = {
    "H": 1.008, "Li": 6.94, "B": 10.81, "C": 12.011, "N": 14.007, "O": 15.999, "Mg": 24.305, "Si": 28.085,
    "S": 32.06, "Cl": 35.45, "Br": 79.904, "Tl": 204.38,
}  # fmt: skip


@lru_cache(maxsize=1024)
def molar_mass(formula: str) -> float:
    """In kg/kmol. Raises ValueError with a message for the user."""
    mass = 0.0
    for element, count in composition(formula).items():
        mass += count * _atomic_weight(element)
    return float(f"{mass:.12g}")  # without the noise of adding binary fractions


def _atomic_weight(symbol: str) -> float:
    """0 for what is no element."""
    if symbol in _CONVENTIONAL_WEIGHTS:
        return _CONVENTIONAL_WEIGHTS[symbol]
    from molmass import ELEMENTS  # most formulas do without

    return ELEMENTS[symbol].mass if symbol in ELEMENTS else 0.0


def composition(formula: str) -> dict[str, float]:
    """Atoms per molecule. Raises ValueError with a message for the user."""
    return dict(_composition(formula))


@lru_cache(maxsize=1024)
def _composition(formula: str) -> dict[str, float]:
    plain = formula.translate(_PLAIN)
    if len(plain) > _LONGEST:
        raise _no_formula(formula)
    compounds = _compounds(plain, formula)
    atoms: dict[str, float] = defaultdict(float)
    for compound in compounds:
        multiple = re.match(_COUNT, compound) if len(compounds) > 1 else None
        times = float(multiple[0]) if multiple else 1.0
        molecule = compound[multiple.end() :] if multiple else compound
        for element, count in _atoms(molecule, formula).items():
            atoms[element] += times * count
    if not 0 < sum(atoms.values()) < 1e12:
        raise _no_formula(formula)
    return atoms


def _compounds(plain: str, formula: str) -> list[str]:
    """The parts of a hydrate or a double salt. Where · joins them, a point is always a decimal point."""
    if "·" in plain:
        return plain.split("·")
    compounds = []
    for piece in _LONE_POINT.split(plain.removesuffix(".")):
        compounds += _without_water(piece, formula)
    if any(map(_MAYBE_JOINED.search, compounds)):
        raise _ambiguous(formula)
    return compounds


def _without_water(piece: str, formula: str) -> list[str]:
    """CaSO4.2H2O as CaSO4 and 2H2O. In C1.5H2O or CN0.2H2O the point is a decimal point."""
    hydrate = _HYDRATE.fullmatch(piece)
    if hydrate is None:
        return [piece]
    salt = hydrate["salt"]
    numbers = hydrate["numbers"].split(".")
    if len(numbers) == 2 and (salt == "C" or numbers[0] == "0"):
        return [piece]
    if len(numbers) == 4 or numbers[0] == "0":
        own = 2  # the salt's last count has decimals itself
    elif "." in salt:
        raise _ambiguous(formula)
    else:
        own = 1
    return [salt + ".".join(numbers[:own]), ".".join(numbers[own:]) + "H2O"]


def _atoms(compound: str, formula: str) -> dict[str, float]:
    groups: list[dict[str, float]] = [defaultdict(float)]
    for symbol, count, other in re.findall(rf"([A-Z][a-z]?|\))({_COUNT})?|(.)", compound, re.DOTALL):
        if other == "(":
            groups.append(defaultdict(float))
        elif (symbol == ")" and len(groups) > 1) or (symbol and _atomic_weight(symbol)):
            counted = groups.pop() if symbol == ")" else {symbol: 1.0}
            for element, number in counted.items():
                groups[-1][element] += number * float(count or 1)
        else:
            raise ValueError(f"'{formula}' is not a chemical formula: '{symbol or other}' is not an element.")
    if len(groups) > 1 or not groups[0]:
        raise _no_formula(formula)
    return groups[0]


def _no_formula(formula: str) -> ValueError:
    return ValueError(f"'{formula}' is not a chemical formula such as C2H6O or Ca(OH)2.")


def _ambiguous(formula: str) -> ValueError:
    return ValueError(
        f"In '{formula}', a point may be a decimal point or join two compounds. Join compounds with * or ·, "
        "as in CaSO4*2H2O. If it is a decimal point, write each element only once."
    )
