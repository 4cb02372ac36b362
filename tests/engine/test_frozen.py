"""`frozen` gives what `dataclass(frozen=True)` gives. The tests are run with both."""

import copy
import inspect
import pickle
from dataclasses import FrozenInstanceError, asdict, dataclass, field, is_dataclass, make_dataclass, replace

import pytest

import matterflow
from engine.expressions.tree import TextLiteral, Uncertain
from engine.frozen import frozen, lightly_frozen


@pytest.fixture(params=[frozen, dataclass(frozen=True), lightly_frozen], ids=["frozen", "dataclass", "light"])
def decorator(request):
    return request.param


@pytest.fixture
def pipe(decorator):
    @decorator
    class Pipe:
        name: str
        length: float = 2.0
        notes: list = field(default_factory=list, compare=False, repr=False)

        def __post_init__(self):
            if self.length < 0:
                raise ValueError("too short")

    return Pipe


def test_arguments_and_defaults(pipe):
    assert list(inspect.signature(pipe).parameters) == ["name", "length", "notes"]
    assert asdict(pipe("a")) == {"name": "a", "length": 2.0, "notes": []}
    assert pipe("a").notes is not pipe("a").notes
    assert vars(replace(pipe("a", notes=[1]), length=3)) == {"name": "a", "length": 3, "notes": [1]}
    with pytest.raises(TypeError, match=r"Pipe.__init__\(\) missing 1 required positional argument: 'name'"):
        pipe()
    with pytest.raises(ValueError, match="too short"):
        pipe("a", -1)


def test_equality_hash_and_text(pipe):
    assert hash(pipe("a")) == hash(("a", 2.0))
    assert pipe("a") == pipe("a", 2.0, ["not compared"])
    assert pipe("a") != pipe("b")
    assert pipe("a") != ("a", 2.0)
    assert repr(pipe("a")).endswith("Pipe(name='a', length=2.0)")


@pytest.mark.parametrize("decorator", [frozen, dataclass(frozen=True)])
def test_nothing_can_be_changed(pipe):
    with pytest.raises(FrozenInstanceError, match="cannot assign to field 'name'"):
        pipe("a").name = "b"
    with pytest.raises(FrozenInstanceError, match="cannot delete field 'name'"):
        del pipe("a").name


def test_a_class_keeps_its_own_methods(decorator):
    @decorator
    class Valve:
        name: str

        def __repr__(self):
            return "a valve"

    assert repr(Valve("v")) == "a valve"


def test_classes_with_the_same_fields_differ_and_survive_copying():
    text = TextLiteral("60 ± 5", (0, 6))
    assert text != Uncertain("60 ± 5", (0, 6))
    assert pickle.loads(pickle.dumps(text)) == copy.deepcopy(text) == text  # noqa: S301


def test_a_frozen_dataclass_can_inherit_from_each_public_one():
    public = filter(is_dataclass, (getattr(matterflow, name) for name in matterflow.__all__))
    for base in public:
        assert issubclass(make_dataclass("Own", [], bases=(base,), frozen=True), base)
