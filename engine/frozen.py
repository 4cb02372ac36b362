"""Frozen dataclasses that are quick to define.

`@dataclass(frozen=True)` writes and compiles six methods for each class, which for all of the engine's takes
longer than most diagrams take to run. A command calls few of them, so here each is made on its first use.
"""

from collections.abc import Callable
from dataclasses import MISSING, FrozenInstanceError, dataclass, field, fields, make_dataclass
from typing import Any, TypeVar, dataclass_transform

T = TypeVar("T")

# The option with which `dataclass` writes each of these methods.
_OPTION_FOR = {"__repr__": "repr", "__eq__": "eq", "__hash__": "unsafe_hash"}


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
def frozen(cls: type[T]) -> type[T]:
    """Stands for `@dataclass(frozen=True)`, on a class whose fields are all ordinary arguments."""
    cls.__setattr__ = _refuse_to_assign  # type: ignore[method-assign]
    cls.__delattr__ = _refuse_to_delete  # type: ignore[method-assign]
    return lightly_frozen(cls)


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
def lightly_frozen(cls: type[T]) -> type[T]:
    """As `frozen`, but only mypy refuses an assignment, so an instance is made in a third of the time.

    It is for the engine's own records that are made by the thousand, and that no user is handed.
    """
    cls.__doc__ = cls.__doc__ or cls.__name__  # or `dataclass` would work one out, slowly
    dataclass(cls, init=False, repr=False, eq=False)
    for name in ("__init__", *_OPTION_FOR):
        if vars(cls).get(name) is None:  # a method of the class's own is kept
            setattr(cls, name, _Deferred(cls, name))
    return cls


class _Deferred:
    """Holds a method's place until it is looked up, and then puts the method there."""

    def __init__(self, cls: type, name: str) -> None:
        self.cls = cls
        self.name = name

    def __get__(self, instance: object, owner: type | None = None) -> Any:
        method = _initialiser(self.cls) if self.name == "__init__" else _borrowed(self.cls, self.name)
        setattr(self.cls, self.name, method)
        return method.__get__(instance, owner)


def _borrowed(cls: type, name: str) -> Any:
    """The method of an ordinary dataclass that has the same fields, and no other method."""
    options: dict[str, Any] = {"init": False, "repr": False, "eq": False, _OPTION_FOR[name]: True}
    same_fields = [(each.name, each.type, each) for each in fields(cls)]
    twin = make_dataclass(cls.__name__, same_fields, namespace={"__doc__": cls.__doc__}, **options)
    return getattr(twin, name)


def _initialiser(cls: type) -> Callable[..., None]:
    """`dataclass` writes a frozen class's `__init__` only along with other methods, at thrice the cost."""
    known: dict[str, Any] = {"_set": object.__setattr__, "_missing": MISSING}
    is_guarded = "__setattr__" in vars(cls)
    parameters = ["self"]
    body = []
    for each in fields(cls):
        name = each.name
        if each.default_factory is not MISSING:
            known[f"_make_{name}"] = each.default_factory
            parameters.append(f"{name}=_missing")
            body.append(f"if {name} is _missing: {name} = _make_{name}()")
        elif each.default is not MISSING:
            known[f"_default_{name}"] = each.default
            parameters.append(f"{name}=_default_{name}")
        else:
            parameters.append(name)
        body.append(f"_set(self, '{name}', {name})" if is_guarded else f"self.{name} = {name}")
    if hasattr(cls, "__post_init__"):
        body.append("self.__post_init__()")
    source = "\n    ".join([f"def __init__({', '.join(parameters)}):", *body, "return None"])
    exec(source, known)  # noqa: S102 - as in `dataclass`, the text holds only the names of our own fields
    initialiser: Callable[..., None] = known["__init__"]
    initialiser.__qualname__ = f"{cls.__qualname__}.__init__"
    return initialiser


def _refuse_to_assign(self: object, name: str, value: object) -> None:
    raise FrozenInstanceError(f"cannot assign to field {name!r}")


def _refuse_to_delete(self: object, name: str) -> None:
    raise FrozenInstanceError(f"cannot delete field {name!r}")
