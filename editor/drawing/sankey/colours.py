"""Which colour each fraction has, and how a flow divides into stripes."""

from collections.abc import Iterable
from typing import NamedTuple

from editor.drawing.shapes import Colour
from engine.runtime.run import Content

# Paul Tol's "muted" scheme, which is made for colour-blind readers, as the R packages ggmnmlab and
# khroma describe it. Light and dark ones take turns.
_CODES = ("117733", "ddcc77", "332288", "88ccee", "882255", "44aa99", "cc6677", "999933", "aa4499")
COLOURS: tuple[Colour, ...] = tuple(
    (red, green, blue, 255) for red, green, blue in map(bytes.fromhex, _CODES)
)
OTHERS: Colour = (205, 205, 205, 255)
_SMALLEST_SHARE = 1e-9  # of the largest flow; less is rounding


class Stripe(NamedTuple):
    colour: Colour
    amount: float


class FractionColours:
    """For the flows of one canvas. The largest fractions get a colour each, and the others share a grey.

    Attributes:
        legend: The colour of each name, in the order in which the stripes lie.
        largest: The most that one flow carries.
    """

    def __init__(self, flows: Iterable[Content], substance: str) -> None:
        self._substance = substance
        peaks: dict[str, float] = {}
        self.largest = 0.0
        for content in flows:
            amounts = self._amounts(content)
            self.largest = max(self.largest, sum(amounts.values()))
            for fraction, amount in amounts.items():
                peaks[fraction] = max(peaks.get(fraction, 0.0), amount)
        present = [name for name, peak in peaks.items() if peak > _SMALLEST_SHARE * self.largest]
        named = sorted(present, key=lambda name: -peaks[name])[: len(COLOURS)]
        # In the material's order, so that the colours stay as they are while a value is changed.
        self._colours = dict(zip((name for name in present if name in named), COLOURS, strict=False))
        self.legend = [(name.replace("_", " "), colour) for name, colour in self._colours.items()]
        others = [name for name in present if name not in named]
        if others:
            wording = others[0].replace("_", " ") if len(others) == 1 else f"{len(others)} other fractions"
            self.legend.append((wording, OTHERS))

    def _amounts(self, content: Content) -> dict[str, float]:
        """By size, since a width has no sign. Energy can be negative."""
        return {name: abs(row.get(self._substance, 0.0)) for name, row in content.fractions.items()}

    def stripes(self, content: Content) -> list[Stripe]:
        """From the top of the band to its bottom. There are none if the flow carries nothing."""
        amounts = self._amounts(content)
        stripes = [Stripe(colour, amounts.pop(name, 0.0)) for name, colour in self._colours.items()]
        stripes.append(Stripe(OTHERS, sum(amounts.values())))
        return [stripe for stripe in stripes if stripe.amount > _SMALLEST_SHARE * self.largest]
