"""Which flow of ecoinvent's list an elementary flow is, and what to tell the user where it is none."""

from contextlib import suppress
from dataclasses import dataclass

from engine import units
from engine.frozen import frozen
from engine.impacts.names import compartment_path, flow_name, ion_of
from engine.model.elementary_flows import ElementaryFlow, find_flow, standard_compartment
from engine.problems import listing, several

_WATER_DENSITY = 1000.0  # kg/m3, as ecoinvent has it
_SM3_PER_NM3 = 288.15 / 273.15  # a standard cubic metre is at 15 °C, a normal one at 0 °C
_ORIGINS = ("fossil", "biogenic")


@frozen
class ExportedFlow:
    name: str
    compartment: str
    unit: str
    reference: str = ""  # its identifier in the other program, if it is one of that program's flows

    @property
    def is_product(self) -> bool:
        return self.compartment.startswith("technosphere")

    @property
    def is_waste(self) -> bool:
        return compartment_path(self.compartment)[:2] == ("technosphere", "waste")

    @property
    def path(self) -> tuple[str, ...]:
        return standard_compartment(compartment_path(self.compartment))

    def __str__(self) -> str:
        return f"{self.name} ({self.compartment})"


@frozen
class FlowLink:
    """What a flow of the diagram is written as."""

    target: ExportedFlow
    scale: float = 1.0  # from the diagram's unit to the target's
    remark: str = ""  # why it is not linked, or how the target differs

    @property
    def is_linked(self) -> bool:
        return bool(self.target.reference)


@dataclass(frozen=True)
class Linking:
    """How the elementary flows of an export have fared."""

    linked: tuple[str, ...]  # written as the other program's own flows
    unlinked: tuple[str, ...]  # written as new flows, which its methods do not score
    notes: tuple[str, ...]  # what the user should know, a sentence or two each

    def __str__(self) -> str:
        flows = several(len(self.linked) + len(self.unlinked), "elementary flow")
        return "\n".join([f"Linked: {len(self.linked)} of {flows}.", *self.notes])


def ecoinvent_link(flow: ExportedFlow) -> FlowLink:
    known = find_flow(flow.name)
    ion = ion_of(flow.name) if known is None else None
    if ion:
        known = find_flow(f"{ion.element} {ion.state}")
    if known is None:
        return _without_origin(flow)
    remarks = [known.note]
    main = flow.path[0]
    compartment = main if main == "resource" else "/".join(flow.path)
    if compartment not in known.ecoinvent:
        if main not in known.ecoinvent:
            return FlowLink(flow, remark=_elsewhere(known))
        remarks.append(f"It is written to '{main}', for lack of that subcompartment.")
        compartment = main
    listed = known.ecoinvent[compartment]
    try:
        scale = conversion(flow, listed.unit)
    except ValueError:
        return FlowLink(
            flow, remark=f"ecoinvent counts it in {listed.unit}, to which {flow.unit} does not convert."
        )
    if main == "resource":
        compartment = f"resource/{listed.subcompartment}"
    target = ExportedFlow(listed.name, compartment, listed.unit, listed.id)
    return FlowLink(target, scale, " ".join(remarks).strip())


def conversion(flow: ExportedFlow, unit: str) -> float:
    """As `units.factor`, and also for water by mass and for gas by standard volume. Raises ValueError."""
    known = find_flow(flow.name)
    if unit == "m3" and known and known.formula == "H2O":
        with suppress(ValueError):
            return units.factor(flow.unit, "kg") / _WATER_DENSITY
    if unit == "Sm3" and flow.unit != unit:
        return units.factor(flow.unit, "Nm3") * _SM3_PER_NM3
    return units.factor(flow.unit, unit)


def _without_origin(flow: ExportedFlow) -> FlowLink:
    candidates = [find_flow(f"{flow.name}, {origin}") for origin in _ORIGINS]
    variants = [candidate.name for candidate in candidates if candidate]
    if not variants:
        return FlowLink(flow, remark="The catalogue of elementary flows does not have this name.")
    # Its origin matters little, unlike that of carbon dioxide or methane.
    if flow_name(variants[0]).substance == flow_name("Carbon monoxide").substance:
        fossil = ecoinvent_link(ExportedFlow(variants[0], flow.compartment, flow.unit))
        if fossil.is_linked:
            return FlowLink(fossil.target, fossil.scale, "It names no origin, and is written as fossil.")
    return FlowLink(flow, remark=f"Say its origin: {listing(variants)}.")


def _elsewhere(known: ElementaryFlow) -> str:
    places = dict.fromkeys(compartment.partition("/")[0] for compartment in known.ecoinvent)
    if places:
        return f"ecoinvent has it only in {listing(places)}."
    return known.note or "ecoinvent does not have it."
