"""What a gas that is given by its volumes weighs, and the carbon and heat that it holds."""

from collections.abc import Collection
from typing import NamedTuple

from engine.units import NM3_PER_KMOL

_CARBON = 12.011  # kg/kmol


class Gas(NamedTuple):
    molar_mass: float  # kg/kmol
    carbon_atoms: int
    heating_value: float  # the lower one in MJ/Nm3, from the standard enthalpy of combustion


# The heating values agree within 0.1 % with the enthalpies of formation in the package chemicals 1.5.2.
GASES = {
    "CH4": Gas(16.043, 1, 35.8),
    "C2H4": Gas(28.054, 2, 59.03),
    "C2H6": Gas(30.070, 2, 63.74),
    "C3H8": Gas(44.097, 3, 91.15),
    "C4H10": Gas(58.124, 4, 118.6),
    "C5H12": Gas(72.151, 5, 146.0),
    "CO2": Gas(44.009, 1, 0),
    "CO": Gas(28.010, 1, 12.63),
    "H2": Gas(2.016, 0, 10.79),
    "N2": Gas(28.014, 0, 0),
    "O2": Gas(31.998, 0, 0),
    "NH3": Gas(17.031, 0, 14.14),
    "H2S": Gas(34.076, 0, 23.1),
    "H2O": Gas(18.015, 0, 0),
    "Steam": Gas(18.015, 0, 0),
}


def per_volume(names: Collection[str]) -> dict[str, dict[str, float]]:
    """How much Gas, C and Energy there is in a Nm3 of each of these gases."""
    return {
        "Gas": {name: GASES[name].molar_mass / NM3_PER_KMOL for name in names},
        "C": {name: GASES[name].carbon_atoms * _CARBON / NM3_PER_KMOL for name in names},
        "Energy": {name: GASES[name].heating_value for name in names},
    }
