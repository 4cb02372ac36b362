"""Operators that add to a stream."""

from collections.abc import Mapping
from typing import Any

from engine.compiler.lowering import Lowering
from engine.model.operators import Family, MaterialNaming, Operator, Property, PropertyKind, Role
from engine.program import AddFractions, AddSample, Change, NameMaterial, Step
from operator_library.common import DEG, ITERATE, MATERIAL_NAME, ONLY, Example, repeating

FAMILY = Family(
    "Generators",
    light_colour=0x948400,
    dark_colour=0xE0D44E,
    badge="0,-1.12 1.08,-0.4 1.08,1 -1.08,1 -1.08,-0.4",
)


def _material(node: Lowering) -> list[Step]:
    node.at_most_one_of("sample", "fractions")
    material = node.optional_label("material")
    steps: list[Step] = []
    if node.has("sample"):
        sample = node.sample("sample")
        material = material or sample.name
        mass = node.formula("amount") if node.has("amount") else None
        steps.append(AddSample(sample, material, node.only("only"), mass))
    elif node.has("amount"):
        node.error("amount", "An amount scales a sample. Choose a sample, or leave the amount out.")
    elif node.has("fractions"):
        only = node.only("only")
        fractions = tuple(
            (name, amounts) for name, amounts in node.fractions("fractions") if not only or name in only
        )
        steps.append(AddFractions(fractions, material or node.id))
    return repeating(node, [*steps, NameMaterial(material or node.id)])


def _fraction(node: Lowering) -> list[Step]:
    fraction = (node.label("fraction"), node.amounts("substances"))
    add = AddFractions((fraction,), node.optional_label("material"), fallback=node.id)
    return repeating(node, [add])


def _substance(node: Lowering) -> list[Step]:
    addition = (node.label("substance"), node.formula("amount"))
    return repeating(node, [Change((addition,))])


def _substance_summary(values: Mapping[str, Any]) -> str:
    if "substance" not in values:
        return ""
    return f"{values['substance']} + {values.get('amount', '?')}"


MATERIAL_GENERATOR = Operator(
    name="material_generator",
    title="Material generator",
    family=FAMILY,
    role=Role.GENERATOR,
    help="Adds a whole material, such as process water or a bulking agent, to the stream that passes. With "
    "no incoming flow, it starts a stream.",
    properties=(
        MATERIAL_NAME,
        Property(
            "fractions", PropertyKind.FRACTIONS, "Fractions", "The amounts to add, fraction by fraction."
        ),
        Property("sample", PropertyKind.SAMPLE, "Sample", "A material to add, in place of typed fractions."),
        ONLY,
        Property(
            "amount",
            PropertyKind.EXPRESSION,
            "Amount",
            "Scales the sample to this wet weight. By default it is added as it is.",
            unit="kg",
        ),
        DEG,
        ITERATE,
    ),
    lower=_material,
    icon="6,6 2,6 2,14 11,14 11,10; 2,10 8,10; 12,1 12,7; 9,4 15,4",
    first_values={"fractions": {"water": {"Water": 100}}},
    generates=True,
    material_naming=MaterialNaming.OWN,
)

FRACTION_GENERATOR = Operator(
    name="fraction_generator",
    title="Fraction generator",
    family=FAMILY,
    role=Role.GENERATOR,
    help="Adds one fraction, such as lime, to the stream that passes, or adds to one that is there. With no "
    "incoming flow, it starts a stream.",
    properties=(
        Property(
            "fraction",
            PropertyKind.NAME,
            "Fraction",
            "The name of the fraction, new or existing.",
            required=True,
        ),
        Property(
            "substances",
            PropertyKind.AMOUNTS,
            "Substances",
            "How much of each substance to add, in the substance's unit.",
            required=True,
        ),
        Property(
            "material",
            PropertyKind.NAME,
            "Material name",
            "The material that the fraction belongs to. By default that of the nearest material "
            "generator upstream, else this node's name.",
        ),
        DEG,
        ITERATE,
    ),
    lower=_fraction,
    icon="2,9 9,9 9,14 2,14 2,9; 12,1 12,7; 9,4 15,4",
    first_values={"fraction": "water", "substances": {"Water": 100}},
    generates=True,
    material_naming=MaterialNaming.INHERITED,
    new_fraction_key="fraction",
)

SUBSTANCE_GENERATOR = Operator(
    name="substance_generator",
    title="Substance generator",
    family=FAMILY,
    role=Role.PROCESS,
    help="Adds one substance to every fraction of the stream. A plain number is added once for each "
    "fraction, so write the amount in terms of what it holds, as in 18 * VS.",
    properties=(
        Property("substance", PropertyKind.SUBSTANCE, "Substance", "The substance to add.", required=True),
        Property(
            "amount",
            PropertyKind.EXPRESSION,
            "Amount",
            "How much to add to each fraction, in the substance's unit.",
            required=True,
            per_fraction=True,
        ),
        DEG,
        ITERATE,
    ),
    lower=_substance,
    icon="o 5.5,11 3.5; 12,1 12,7; 9,4 15,4",
    first_values={"substance": "Water", "amount": "0.1 * TS"},
    summary=_substance_summary,
    generates=True,
)

OPERATORS = (MATERIAL_GENERATOR, FRACTION_GENERATOR, SUBSTANCE_GENERATOR)

EXAMPLES = {
    "material_generator": Example(
        "Wood chips are added at a fifth of the weight of 500 kg of sludge: 100 kg, half of it water.",
        """
        flows = [{ from = "feed", to = "bulking" }, { from = "bulking", to = "product" }]
        nodes.feed = { op = "input", fractions = { sludge = { Water = 400, VS = 100 } } }
        nodes.product = { op = "output" }

        [nodes.bulking]
        op = "material_generator"
        material = "bulking agent"
        fractions = { chips = { Water = "Mass / 10", VS = "Mass / 10" } }

        [[tests]]
        expect = { "product.Water" = 450, "product.VS" = 150 }
        """,
    ),
    "fraction_generator": Example(
        "Lime is dosed at 5 % of the 200 kg of dry matter in all fractions together: 10 kg.",
        """
        flows = [{ from = "feed", to = "dosing" }, { from = "dosing", to = "product" }]
        nodes.feed = { op = "input", fractions = { straw = { VS = 150 }, bark = { VS = 50 } } }
        nodes.product = { op = "output" }

        [nodes.dosing]
        op = "fraction_generator"
        fraction = "lime"
        substances = { Ash = "0.05 * TS" }

        [[tests]]
        expect = { "product.Ash" = 10, "product.Mass" = 210 }
        """,
    ),
    "substance_generator": Example(
        "Each fraction gets 18 MJ for each kg of its own volatile solids: 18 × (30 + 20) = 900 MJ.",
        """
        flows = [{ from = "feed", to = "heating_value" }, { from = "heating_value", to = "product" }]
        nodes.feed = { op = "input", fractions = { straw = { VS = 30 }, bark = { VS = 20 } } }
        nodes.product = { op = "output" }

        [nodes.heating_value]
        op = "substance_generator"
        substance = "Energy"
        amount = "18 * VS"

        [[tests]]
        expect = { "product.Energy" = 900, "product.Mass" = 50 }
        """,
    ),
}
