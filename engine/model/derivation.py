"""What follows from the analysis of one fraction, and what stays unknown.

Every rule is a weighted sum of substances, so it holds for plain amounts and for uncertain ones alike.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

from engine.frozen import frozen
from engine.model.answers import DEGRADABLE, ORIGIN, ORIGINS, unit_of
from engine.model.gases import per_volume
from engine.model.material import Material, weight
from engine.model.substances import BIOCHEMICAL, DRY_MATTER
from engine.problems import NoteKind

CARBON = ("C", "C_bio", "C_fossil", "C_bio_and")
_OTHER_ORIGIN = {"C_bio": "C_fossil", "C_fossil": "C_bio"}
_ORIGIN_WORDS = {share: word for word, share in ORIGINS.items()}
_ONLY_IN_ORGANIC_MATTER = (*CARBON, "H", "O", "N", "Energy", *BIOCHEMICAL)
_BESIDE_OXYGEN = ("C", "H", "N", "S", "Cl", "F")
_NEARLY_ALL = 0.95  # parts that make up this much of their whole leave no room for another
_ROUNDING = 1e-9
# A kg of hydrogen burns to 8.937 kg of water, and each takes 2.443 MJ to evaporate at 25 °C.
_LATENT_HEAT_OF_HYDROGEN = 2.443 * 18.015 / 2.016
# Channiwala and Parikh (2002), Fuel 81, 1051-1063: the higher heating value, in MJ for each kg.
_CORRELATION = {"C": 34.91, "H": 117.83, "S": 10.05, "O": -10.34, "N": -1.51, "Ash": -2.11}
# Its term for ash would leave soil and stones with organic matter but no energy. So ash counts up to 70 %.
_MOST_ASH_PER_VS = 70 / 30


@frozen
class Rule:
    """`substance` becomes the sum of the terms, or 0 if that is less."""

    substance: str
    terms: Mapping[str, float]
    note: str = ""
    kind: NoteKind = "derived"
    answer: str = ""  # the key of the answer that it rests on


class Derivation:
    """`known` holds what was given or follows. An amount may be NaN: given, but as a formula."""

    def __init__(
        self, given: Mapping[str, float], answers: Mapping[str, float], gases: Collection[str] = ()
    ) -> None:
        """`gases` are the volumes from which to find a gas's weight, carbon and heating value."""
        self.given = given
        self.known = dict(given)
        self.rules: list[Rule] = []
        self.answers = answers
        if gases:
            self._describe_gas(gases)
        # Water or electricity has no analysis to miss anything.
        self.has_analysis = bool(weight(given, DRY_MATTER) or self.known.get("C"))
        if self.has_analysis:
            self._divide_dry_matter()
            self._divide_carbon()
            self._take_one_origin_for_all()
            self._take_answers()
            self._divide_carbon()
            self._close_biochemistry()
            self._find_oxygen()
            self._find_energy()

    def lacks(self, substance: str) -> bool:
        return self.has_analysis and substance not in self.known

    @property
    def divides_carbon(self) -> bool:
        return any(rule.answer == ORIGIN for rule in self.rules)

    def key_to(self, substance: str) -> str:
        """What to ask for, to come to know this substance."""
        if substance in CARBON and "C" not in self.known:
            return "C"
        if substance in CARBON:
            return DEGRADABLE if "C_bio" in self.known else ORIGIN
        if substance == "Energy" and "HHV" in self.known:
            return "H"
        return "Ash" if substance == "VS" else substance

    def changes(self, wanted: Collection[str]) -> list[Rule]:
        """The rules that give these substances an amount, or that take it from where it stood."""
        rules = [rule for rule in self.rules if rule.substance in wanted or rule.answer]
        if any(rule.substance in DRY_MATTER for rule in rules):
            rules += [rule for rule in self.rules if rule.substance in DRY_MATTER and rule not in rules]
        return [
            rule
            for rule in rules
            if self.known[rule.substance] or rule.substance in self.given or rule.answer
        ]

    def noted(self, wanted: Collection[str]) -> list[Rule]:
        """The rules to tell the user of. That there is none of something goes without saying."""
        changes = self.changes(wanted)
        return [
            rule
            for rule in self.rules
            if rule.note and (rule in changes or (rule.kind == "assumed" and rule.substance in wanted))
        ]

    def _set(self, rule: Rule) -> None:
        terms = {name: factor for name, factor in rule.terms.items() if name in self.known}
        parts = [factor * self.known[name] for name, factor in terms.items()]
        amount = sum(parts)
        is_nothing = amount <= _ROUNDING * sum(map(abs, parts))
        self.known[rule.substance] = 0.0 if is_nothing else amount
        self.rules.append(replace(rule, terms=terms))

    def _are_absent(self, substances: Iterable[str]) -> None:
        for name in substances:
            self.known.setdefault(name, 0.0)

    def _answered(self, substance: str, key: str, whole: Iterable[str]) -> None:
        number = self.answers[key]
        factor = number if key == "Energy" else number / 100
        note = f"{key} is assumed to be {number:g} {unit_of(key)}"
        if key == ORIGIN:
            words = _ORIGIN_WORDS.get(number, f"{number:g} % biogenic")
            note = f"The carbon is assumed to be {words}"
        elif key == DEGRADABLE:
            note = f"{number:g} % of the biogenic carbon is assumed to be degradable"
        self._set(Rule(substance, dict.fromkeys(whole, factor), note, "assumed", key))

    def _describe_gas(self, gases: Collection[str]) -> None:
        for name, terms in per_volume(gases).items():
            if name not in self.known:
                self._set(Rule(name, terms, f"{name} is derived from the volumes, as for an ideal gas"))
        self._are_absent(DRY_MATTER)
        if "H2S" in gases:  # which is where a gas's sulfur is
            self._are_absent(["S"])

    def _divide_dry_matter(self) -> None:
        known = self.known
        for name in ("Ash", "VS"):
            if name in self.answers and "Ash" not in known and "VS" not in known:
                self._answered(name, name, DRY_MATTER)
                self._set(Rule("Solids", {"Solids": 1, name: -1}))
        for missing, other in (("VS", "Ash"), ("Ash", "VS")):
            if missing not in known and other in known:
                self._set(Rule(missing, {"Solids": 1}, f"{missing} is derived as TS - {other}"))
                self._set(Rule("Solids", {}))
        if known.get("VS") == 0 and not any(known.get(name) for name in (*CARBON, "Energy", "HHV")):
            self._are_absent(_ONLY_IN_ORGANIC_MATTER)

    def _divide_carbon(self) -> None:
        known = self.known
        if known.get("C") == 0:
            self._are_absent(CARBON)
        if "C" in known and ORIGIN in self.answers and known.keys().isdisjoint(_OTHER_ORIGIN):
            self._answered("C_bio", ORIGIN, ["C"])
            self._set(Rule("C_fossil", {"C": 1, "C_bio": -1}, answer=ORIGIN))
        for missing, other in _OTHER_ORIGIN.items():
            if missing not in known and "C" in known and other in known:
                self._set(Rule(missing, {"C": 1, other: -1}, f"{missing} is derived as C - {other}"))
        if "C" not in known and "C_bio" in known and "C_fossil" in known:
            self._set(Rule("C", {"C_bio": 1, "C_fossil": 1}, "C is derived as C_bio + C_fossil"))
        if known.get("C_bio") == 0:
            self._are_absent(["C_bio_and"])
        if "C_bio" in known and "C_bio_and" not in known and DEGRADABLE in self.answers:
            self._answered("C_bio_and", DEGRADABLE, ["C_bio"])

    def _take_one_origin_for_all(self) -> None:
        """An analysis of wood names no fossil carbon. That needs a note only if there is room for some."""
        known = self.known
        for missing, other in _OTHER_ORIGIN.items():
            if missing not in known and missing not in self.answers and known.get(other):
                elements = weight(known, (other, "O", *_BESIDE_OXYGEN))
                has_room = elements < _NEARLY_ALL * known.get("VS", weight(known, DRY_MATTER))
                note = f"{other} is taken to be all of the carbon, as neither C nor {missing} is given"
                self._set(Rule(missing, {}, note if has_room else "", "assumed"))
                self._divide_carbon()

    def _take_answers(self) -> None:
        for key in self.answers:
            if key not in (ORIGIN, DEGRADABLE, *DRY_MATTER, *self.known):
                self._answered(key, key, DRY_MATTER)
        self._take_one_origin_for_all()

    def _find_oxygen(self) -> None:
        if "O" not in self.known and self.known.keys() >= {"VS", "C", "H"}:
            others = [name for name in _BESIDE_OXYGEN if name in self.known]
            note = f"O is derived by difference, as VS - {' - '.join(others)}"
            self._set(Rule("O", {"VS": 1, **dict.fromkeys(others, -1)}, note))

    def _find_energy(self) -> None:
        if "Energy" in self.known:
            return
        if self.known.keys() >= {"HHV", "H"}:
            note = f"Energy, the lower heating value, is derived as HHV - {_LATENT_HEAT_OF_HYDROGEN:.2f} * H"
            self._set(Rule("Energy", {"HHV": 1, "H": -_LATENT_HEAT_OF_HYDROGEN}, note))
        elif self.known.keys() >= {"C", "H", "O"}:
            terms = {**_CORRELATION, "H": _CORRELATION["H"] - _LATENT_HEAT_OF_HYDROGEN}
            if "VS" in self.known and self.known.get("Ash", 0) > _MOST_ASH_PER_VS * self.known["VS"]:
                terms["VS"] = _MOST_ASH_PER_VS * terms.pop("Ash")
            note = (
                "Energy is an estimate from the elements, by the correlation of Channiwala and Parikh (2002)"
            )
            self._set(Rule("Energy", terms, note, "estimate"))

    def _close_biochemistry(self) -> None:
        """Matter that is all cellulose, protein and the like has no other such part, and no fossil carbon."""
        if "VS" in self.known and weight(self.known, BIOCHEMICAL) >= _NEARLY_ALL * self.known["VS"]:
            self._are_absent(BIOCHEMICAL)
            if self.known["VS"]:
                self._are_absent(["C_fossil"])
                self._divide_carbon()


def with_derived(material: Material, found: Mapping[str, Derivation], wanted: Collection[str]) -> Material:
    """The fractions in `found` gain what follows for the wanted substances, also where it is uncertain."""
    fractions = dict(material.fractions)
    formulas = dict(material.formulas)
    for fraction, derivation in found.items():
        changed = [rule.substance for rule in derivation.changes(wanted)]
        fractions[fraction] = {**derivation.given, **{name: derivation.known[name] for name in changed}}
        if fraction in formulas:
            derived = _formulas(derivation, formulas[fraction])
            # An amount of 0 may be more in some of the draws.
            moved = [name for name in derived if name in changed or name in wanted]
            if any(name in DRY_MATTER for name in moved):
                moved += [name for name in derived if name in DRY_MATTER]
            formulas[fraction] = {**formulas[fraction], **{name: derived[name] for name in moved}}
    return replace(material, fractions=fractions, formulas=formulas)


def _formulas(derivation: Derivation, uncertain: Mapping[str, str]) -> dict[str, str]:
    texts = {**{name: repr(amount) for name, amount in derivation.given.items()}, **uncertain}
    for rule in derivation.rules:
        terms = [f"{factor!r} * ({texts.get(name, 0)})" for name, factor in rule.terms.items()]
        texts[rule.substance] = f"max({' + '.join(terms) or 0}, 0)"
    return {rule.substance: texts[rule.substance] for rule in derivation.rules}
