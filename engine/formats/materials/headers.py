"""What a column's heading means: "Moisture content (wt%, ar)" is Water in % of the wet weight."""

import re
import unicodedata
from functools import cache, lru_cache

from engine.formats.materials.column_units import ColumnUnit, parse_column_unit
from engine.frozen import frozen
from engine.model.substances import CATALOGUE, DERIVED, ELEMENTS

EVERYDAY_NAMES = {
    "Mass": "weight, amount, quantity, wet mass, wet weight, fresh mass, fresh weight, total mass, share, "
    "mass share, mass fraction, composition, proportion, tonnage, mass flow, mass flow rate, throughput",
    "Water": "moisture, H2O, humidity, MC",
    "TS": "total solids, dry matter, DM, dry solids, dry mass, dry weight, dry substance",
    "VS": "volatile solids, organic matter, organic dry matter, loss on ignition, LOI, OM, oDM, oTS",
    "Ash": "ashes, crude ash, fixed solids",
    "Energy": "LHV, lower heating value, low heating value, net heating value, NCV, net calorific value, "
    "lower calorific value, LCV, heating value, calorific value, net CV, Qnet, net heat of combustion, "
    "calorific value net, heating value net, heating value lower",
    "C_bio": "biogenic carbon, biogenic C, carbon biogenic, C biogenic, bio C, Cbio",
    "C_bio_and": "anaerobically degradable carbon, anaerobically degradable biogenic carbon, "
    "degradable carbon",
    "C_fossil": "fossil carbon, fossil C, carbon fossil, C fos, Cfossil",
    "Proteins": "protein, crude protein",
    "Lipids": "lipid, fat, fats, crude fat",
    "Hemicellulose": "hemicelluloses",
    "C": "TC",
    "N": "TN",
    "P": "TP, phosphorous",
    "S": "sulphur, sulfur",
    "Al": "aluminum, aluminium",
    "Cs": "cesium, caesium",
    # Near neighbours of Energy and VS, which they must not be taken for.
    "HHV": "higher heating value, high heating value, gross heating value, GCV, gross calorific value, "
    "higher calorific value, gross energy, upper heating value, gross CV, Qgr, Qgross, "
    "gross heat of combustion, calorific value gross, heating value gross, heating value higher",
    "Volatile_matter": "volatiles, VM",
    "Fixed_carbon": "FC",
}
ENERGIES = ("Energy", "HHV")
# In capitals these are compounds or polymers, not an element with the shift key held.
COMPOUNDS = ("CO", "NO", "HF", "PM", "PA", "PU", "PO", "CF", "NP", "HO", "SC", "CS")
# Properties that do not add up when fractions mix.
_NOT_ADDITIVE = re.compile(
    r"\b(density|pH|ratio|(?<!flow )rate|decay|half.life|temperature|size|porosity|conductivity|year|date|"
    r"sd|std|stdev|deviation|uncertainty|error|lo[dq]|efficiency|(bio)?degradability)\b"
    r"|^(?-i:vol[A-Z])|^no\.?$|±|\bC ?[/:] ?N\b",  # a name such as volCH4, a row's number, a spread, C/N
    re.IGNORECASE,
)
_RATE_CONSTANT = re.compile(r"(?i)k\W+(1 ?/|per |/|[a-z]+ ?\^?-1).*")  # k (1/year) is no potassium
_CONDITION = re.compile(r"m?bar[ag]?|[khM]?Pa|atm|psi[ag]?|° ?[CF]")  # a unit of pressure or temperature
_OVEN = re.compile(r"(?i) ?\((at )?[0-9]{2,4} ?°? ?C\)| (at )?[0-9]{2,4} ?° ?C\b")  # as in "Ash (550 °C)"
# How a heating value was measured: "at constant volume", or the p in "Qp,net".
_CALORIMETER = re.compile(r"(?i),? (at )?const(ant|\.) (pressure|volume)|(?<=^Q)[pv], ?(?=net|gr)")
# The symbols of the fuel standards, with the basis attached: Mad, Vdaf, St,ad, HHVdb.
_FUEL_SYMBOL = re.compile(
    r"(?P<name>Mt?|A|V|FC|C|H|O|N|St?|Cl)[ _,]?"
    r"(?P<basis>ar|ad|daf|db|(?<=[AV])d|(?<=FC|t,)d)\b"  # a lone d only where it makes no element, as in Cd
    r"(?P<rest>.*%.*)"
)
_FUEL_SYMBOLS = {"M": "Water", "Mt": "Water", "A": "Ash", "V": "VM", "St": "S"}
_HEATING_VALUE = re.compile(
    r"(?P<name>[HL]HV|[GN]CV|Qnet|Qgr)[ _,]*"
    r"(?:biom(?:ass)?|fuel|feed|(?P<basis>ar|ad|daf|db?|dry|wet|wb))\b"
    r"(?P<rest>.*)"
)
_WORD = re.compile(r"[^\W_]+")
_IDLE_WORDS = ("content", "contents", "total", "concentration", "elemental")
# Each alternative has two groups: a name and its unit.
_NAME_AND_UNIT = re.compile(
    r"(.*\S) *\[([^\[\]]*)\]"  # Ash [%TS]
    r"|(.*\S) *\(([^()]*)\)"  # Ash (%TS)
    r"|(.*\S), +([^,]*)"  # Ash, %TS
    r"|(.*?\S)[ _]+(%.*|\S+/.*|kg)"  # Ash %TS
)


@frozen
class ColumnHeading:
    substance: str
    known: bool  # by the catalogue or an everyday name
    unit: str = ""  # as written
    additive: bool = True  # it adds up when fractions mix, as a density does not
    miscased: bool = False  # an element only if letter case is forgiven, as ER is erbium

    @property
    def column_unit(self) -> ColumnUnit | None:
        return parse_column_unit(self.unit)


@lru_cache(maxsize=16384)
def parse_heading(text: str) -> ColumnHeading:
    if len(text) > 150:
        return ColumnHeading(text, known=False)
    if quoted := re.fullmatch(r"`(?P<name>[^`]+)`(?P<unit>.*)", text):  # such a name is taken as it stands
        return ColumnHeading(quoted["name"], quoted["name"] in CATALOGUE, quoted["unit"].strip(" []"))
    text = unicodedata.normalize("NFKC", text.replace("`", "")).rstrip("*: ")
    text = _OVEN.sub("", text)
    text = _CALORIMETER.sub("", text)
    text = _spelt_out(text)
    name, unit = split_unit(text)
    is_condition = _CONDITION.fullmatch(unit)  # P (bar) is no phosphorus
    if is_condition or _NOT_ADDITIVE.search(name.replace("_", " ")) or _RATE_CONSTANT.fullmatch(text):
        return ColumnHeading(name, known=False, unit=unit, additive=False)
    if known := _known_heading(text, name, unit):
        return known
    if prefixed := re.fullmatch(r"% ?(\w.*)", text):  # %C, % ash
        inner = parse_heading(prefixed[1])
        return ColumnHeading(inner.substance, inner.known, f"% {inner.unit}".strip(), miscased=inner.miscased)
    return ColumnHeading(name, known=False, unit=unit)


def _known_heading(text: str, name: str, unit: str) -> ColumnHeading | None:
    """Longest match: the most words at the start that name a substance and leave a unit after them."""
    matches = _telling_words(text)
    if not matches:
        return None
    before_name = text[: matches[0].start()].strip("# ")
    if before_name.startswith(("%", "(", "[")):
        return None
    words = [match.group() for match in matches]
    for count in range(min(len(words), 5), 0, -1):
        substance = _substance(words[:count])
        if not substance:
            continue
        end = matches[count - 1].end()
        rest = _without_repeats(text[end:], substance)
        if parse_column_unit(rest) is not None:
            in_capitals = words[0] == substance.upper() and words[0] != substance
            return ColumnHeading(
                substance, known=True, unit=rest, miscased=substance in ELEMENTS and in_capitals
            )
        if end == len(name) and text[end:].lstrip().startswith(("[", "(")):
            return ColumnHeading(substance, known=True, unit=unit)  # with a unit that is not understood
    return None


def _spelt_out(text: str) -> str:
    """A fuel standard's symbol as a name and a basis: "Mad %" is "Water ad %"."""
    if symbol := _FUEL_SYMBOL.fullmatch(text):
        name = _FUEL_SYMBOLS.get(symbol["name"], symbol["name"])
    elif symbol := _HEATING_VALUE.fullmatch(text):
        name = symbol["name"]
    else:
        return text
    basis = "db" if symbol["basis"] == "d" else symbol["basis"] or ""
    return f"{name} {basis} {symbol['rest']}"


def split_unit(text: str) -> tuple[str, str]:
    parts = _NAME_AND_UNIT.fullmatch(text)
    name, unit = [part for part in parts.groups() if part is not None] if parts else (text, "")
    return name, unit.strip()


def _telling_words(text: str) -> list[re.Match[str]]:
    """Total carbon is carbon, but total solids are not Solids."""
    idle = [word for word in _IDLE_WORDS if word != "total" or not re.search("(?i)total.solids", text)]
    return [word for word in _WORD.finditer(text) if word[0].lower() not in idle]


def _substance(words: list[str]) -> str:
    written = " ".join(words)
    if written in ELEMENTS:  # Tc is technetium, though TC is total carbon
        return written
    if written in COMPOUNDS:
        return ""
    return _names().get(written.casefold(), "")


def _without_repeats(rest: str, substance: str) -> str:
    """What follows a name, less a second name for the same thing, as in "Calcium (Ca), mg/kg"."""

    def kept(aside: re.Match[str]) -> str:
        same = _substance(_WORD.findall(aside[0])) == substance
        return " " if same else aside[0]

    rest = re.sub(rf"(?i)^[ _,-]*({'|'.join(_IDLE_WORDS)})(?![a-z])", "", rest)
    # The second name stands in parentheses, or is one word before the unit.
    rest = re.sub(r"^ *\([^()]*\)|^,? +\w+(?= *[\[(,]|$)", kept, rest, count=1)
    rest = re.sub(r"(?i)^[ _,]*content\b", "", rest).strip(" _,/*")
    return rest[1:-1].strip() if re.fullmatch(r"\[[^\[\]]*\]|\([^()]*\)", rest) else rest


@cache
def _names() -> dict[str, str]:
    """Each substance by every name that it goes by, in lower case and without the idle words."""
    from molmass import ELEMENTS as PERIODIC_TABLE

    spellings = [(name, name) for name in (*CATALOGUE, *DERIVED, *EVERYDAY_NAMES)]
    spellings += [(PERIODIC_TABLE[symbol].name, symbol) for symbol in ELEMENTS]
    spellings += [(other, name) for name, others in EVERYDAY_NAMES.items() for other in others.split(", ")]
    return {" ".join(word[0] for word in _telling_words(text.casefold())): name for text, name in spellings}
