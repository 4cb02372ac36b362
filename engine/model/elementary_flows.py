"""The catalogue of elementary flows: what each is called, and which flow of ecoinvent's list it is."""

import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Mapping
from functools import cache, lru_cache

from engine.frozen import frozen
from saved_templates import FOLDER

_BIOGENIC = re.compile(r"\b(?:non[ -]?fossil|biotic|bio)\b", re.IGNORECASE)
_LETTERS = re.compile(r"[^\W_]+|[<>]|(?<=\d)\.(?=\d)")
# What ecoinvent, openLCA and engineers call the catalogue's subcompartments.
_SUBCOMPARTMENTS = {
    "air/urban": ("urban air close to ground", "high population density"),
    "air/non-urban": ("non-urban air or from high stacks", "low population density", "rural", "high stacks"),
    "water/surface": ("surface water", "river", "lake", "fresh water", "freshwater"),
    "water/ground": ("ground-", "ground water", "groundwater"),
    "water/ground, long-term": ("ground-, long-term", "ground water, long-term", "groundwater, long-term"),
    "water/ocean": ("sea", "sea water", "seawater", "marine"),
    "soil/agricultural": ("agricultural soil", "agriculture"),
    "soil/forestry": ("forest",),
}


@frozen
class EcoinventFlow:
    name: str
    subcompartment: str
    unit: str
    id: str  # also its code in Brightway's biosphere, and its identifier in openLCA


@frozen
class ElementaryFlow:
    name: str
    formula: str
    cas: str
    synonyms: tuple[str, ...]
    note: str  # why ecoinvent has no such flow, or only a near one

    @property
    def ecoinvent(self) -> Mapping[str, EcoinventFlow]:
        """By compartment, such as "air" or "soil/agricultural"."""
        return _counterparts().get(self.name, {})


@cache
def _counterparts() -> dict[str, dict[str, EcoinventFlow]]:
    counterparts: dict[str, dict[str, EcoinventFlow]] = {}
    for row in _rows("ecoinvent.csv"):
        counterpart = EcoinventFlow(row["name"], row["subcompartment"], row["unit"], row["id"])
        counterparts.setdefault(row["flow"], {})[row["compartment"]] = counterpart
    return counterparts


@cache
def catalogue() -> tuple[ElementaryFlow, ...]:
    return tuple(
        ElementaryFlow(
            name=row["flow"],
            formula=row["formula"],
            cas=row["cas"],
            synonyms=tuple(filter(None, row["synonyms"].split("|"))),
            note=row["note"],
        )
        for row in _rows("elementary_flows.csv")
    )


@lru_cache(maxsize=4096)
def find_flow(text: str) -> ElementaryFlow | None:
    """By name, synonym, formula or CAS number. "CO2" is none, since it does not say its origin."""
    written = unicodedata.normalize("NFKC", text).strip()
    by_symbol, by_name = _index()
    return by_symbol.get(written.lstrip("0")) or by_name.get(_spelling(written))


@lru_cache(maxsize=1024)
def standard_compartment(path: tuple[str, ...]) -> tuple[str, ...]:
    """("air", "urban") for ("air", "high population density"). Any other path is returned as it is."""
    for compartment, other_names in _SUBCOMPARTMENTS.items():
        main, subcompartment = compartment.split("/")
        if len(path) > 1 and path[0] == main and path[1] in other_names:
            return main, subcompartment, *path[2:]
    return path


def _rows(file: str) -> list[dict[str, str]]:
    with (FOLDER / "flows" / file).open(encoding="utf-8", newline="") as lines:
        return list(csv.DictReader(lines))


def _spelling(name: str) -> str:
    """Letter case, spacing and punctuation do not count."""
    plain = _BIOGENIC.sub("biogenic", name.replace("_", " ")).casefold()
    plain = plain.replace("sulph", "sulf").replace("μ", "u")
    return "".join(_LETTERS.findall(plain))


@cache
def _index() -> tuple[dict[str, ElementaryFlow], dict[str, ElementaryFlow]]:
    """By formula or CAS number, where letter case counts (Co is not CO), and by the spelling of a name."""
    by_name = {}
    by_symbol = {}
    uses = Counter(symbol for flow in catalogue() for symbol in (flow.formula, flow.cas))
    for flow in catalogue():
        for name in (flow.name, *flow.synonyms):
            by_name[_spelling(name)] = flow
        for symbol in (flow.formula, flow.cas):
            if symbol and (uses[symbol] == 1 or flow.name == "Water"):
                by_symbol[symbol] = flow
        substance, _, origin = flow.name.rpartition(", ")
        if origin in ("fossil", "biogenic", "land use change"):
            by_name[_spelling(flow.formula + origin)] = flow
            by_name[_spelling(origin + flow.formula)] = flow
            by_name[_spelling(origin + substance)] = flow
    return by_symbol, by_name
