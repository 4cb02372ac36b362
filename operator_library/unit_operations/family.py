"""What the unit operations share."""

from engine.model.operators import Family, Property, PropertyKind

FAMILY = Family(
    "Unit operations",
    light_colour=0x4D8A1F,
    dark_colour=0x8FCB5B,
    badge="-1.08,-1.05 1.08,-1.05 1.08,0.4 0.3,1.2 -0.3,1.2 -1.08,0.4",
)


def percentage(
    key: str, label: str, help: str, default: float | None = None, required: bool = False
) -> Property:
    return Property(key, PropertyKind.EXPRESSION, label, help, default, required, per_fraction=True, unit="%")
