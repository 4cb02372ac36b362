"""The gases' heating values, against enthalpies of formation from the package chemicals 1.5.2."""

import pytest

from engine.model.gases import GASES

# All in kJ/mol, as gases at 25 °C.
CARBON_DIOXIDE = -393.474
STEAM = -241.822
SULFUR_DIOXIDE = -296.8


@pytest.mark.parametrize(
    ("name", "formation", "carbon", "hydrogen", "sulfur"),
    [
        ("CH4", -74.534, 1, 4, 0),
        ("C2H4", 52.56, 2, 4, 0),
        ("C2H6", -83.78, 2, 6, 0),
        ("C3H8", -104.39, 3, 8, 0),
        ("C4H10", -125.85, 4, 10, 0),
        ("C5H12", -146.9, 5, 12, 0),
        ("CO", -110.525, 1, 0, 0),
        ("H2", 0, 0, 2, 0),
        ("NH3", -45.558, 0, 3, 0),
        ("H2S", -20.6, 0, 2, 1),
    ],
)
def test_the_lower_heating_value_is_the_heat_of_combustion(name, formation, carbon, hydrogen, sulfur):
    products = carbon * CARBON_DIOXIDE + hydrogen / 2 * STEAM + sulfur * SULFUR_DIOXIDE
    assert GASES[name].heating_value == pytest.approx((formation - products) / 22.414, rel=1e-3)
