"""The model as JSON, and back.

A document lists nodes, each after those that it refers to, and the model last. A reference is a
position in the list, so a shared node or array is stored once. The schema is read off the model's
dataclasses, so a new kind of node needs nothing here; a changed meaning needs a new `VERSION`.
"""

from __future__ import annotations

import dataclasses
import datetime
import json
import math
import operator
from collections.abc import Callable, Iterator
from enum import Enum
from functools import cache, reduce
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin, get_type_hints

import numpy as np
from numpy.typing import NDArray
from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    NonNegativeInt,
    ValidationError,
    ValidationInfo,
    create_model,
)

from wardplan.compiler import limits
from wardplan.compiler.arrays import Bools, Ints
from wardplan.compiler.evaluator import evaluate
from wardplan.compiler.model import Model
from wardplan.dsl.diagnostics import InputError, Span, error

FORMAT = "wardplan-model"
VERSION = 1

_STRICT = ConfigDict(strict=True, extra="forbid")
_ARRAY_TYPES: dict[Any, tuple[type, ...]] = {
    Ints: (np.int64,),
    Bools: (np.bool_,),
    NDArray[Any]: (np.int64, np.object_),
}


def model_to_json(model: Model) -> str:
    """Write a model, one node a line."""
    writer = _Writer()
    writer.stored(model)
    nodes = ",\n".join(writer.lines)
    return f'{{"format":"{FORMAT}","version":{VERSION},"nodes":[\n{nodes}\n]}}\n'


def model_from_json(text: str | bytes, file: str = "model") -> Model:
    """Read what `model_to_json` wrote. `file` is the name that messages give it."""
    built: list[object] = []
    try:
        _document().model_validate_json(text, context=built)
    except ValidationError as failure:
        first = min(failure.errors(), key=lambda found: found["loc"][:1] != ("version",))
        if first["loc"] == ("version",) and type(new := first["input"]) is int and new > VERSION:
            headline = f"`{file}` is of version {new}, and this Wardplan reads {VERSION}"
            remedy = "upgrade Wardplan, or write it again with `wardplan compile --to model`"
            raise error(headline, Span(file), help=remedy) from None
        place = ".".join(map(str, first["loc"]))
        raise _unreadable(file, f"{place}: {first['msg']}".removeprefix(": ")) from None
    model = built[-1]
    if not isinstance(model, Model):
        raise _unreadable(file, "its last node is not a Model")
    try:
        # Types cannot show that arrays agree in length and point inside each other; a trial does.
        evaluate(model, np.zeros(model.grid.shape[:2], np.int64))
    except (ArithmeticError, IndexError, MemoryError, RecursionError, TypeError, ValueError):
        raise _unreadable(file, "its arrays do not fit together") from None
    return model


def _unreadable(file: str, reason: str) -> InputError:
    return error(
        f"`{file}` is not a stored model of version {VERSION}: {reason}",
        Span(file),
        help="write it again with `wardplan compile --to model`",
    )


class _Writer:
    """Gives each node a line the first time that it is met."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self._positions: dict[int, int] = {}

    def stored(self, value: Any) -> object:
        """Give the JSON for a field's value: a node's position, or the value itself."""
        if isinstance(value, np.ndarray) or dataclasses.is_dataclass(value):
            if id(value) not in self._positions:
                line = json.dumps(self._node(value), ensure_ascii=False, separators=(",", ":"))
                self._positions[id(value)] = len(self.lines)
                self.lines.append(line)
            return self._positions[id(value)]
        if isinstance(value, tuple):
            return [self.stored(item) for item in value]
        if isinstance(value, Enum):
            return value.value
        if isinstance(value, np.generic):
            return value.item()
        return value.isoformat() if isinstance(value, datetime.date) else value

    def _node(self, node: Any) -> dict[str, object]:
        if not isinstance(node, np.ndarray):
            names = (field.name for field in dataclasses.fields(node))
            fields = {name: self.stored(getattr(node, name)) for name in names}
            return {"node": type(node).__name__, **fields}
        if node.dtype == bool:
            return {"node": "Bools", "shape": node.shape, "true": np.flatnonzero(node).tolist()}
        kind = "BigInts" if node.dtype == object else "Ints"
        return {"node": kind, "shape": node.shape, "values": node.ravel().tolist()}


class _Numbers(BaseModel):
    model_config = _STRICT

    node: Literal["Ints", "BigInts"]
    shape: tuple[NonNegativeInt, ...]
    values: list[int]

    def array(self) -> NDArray[Any]:
        """Give the array that this stands for."""
        return np.array(self.values, np.int64 if self.node == "Ints" else object).reshape(
            self.shape
        )


class _Truths(BaseModel):
    model_config = _STRICT

    node: Literal["Bools"]
    shape: tuple[NonNegativeInt, ...]
    true: list[NonNegativeInt]

    def array(self) -> Bools:
        """Give the array that this stands for."""
        if math.prod(self.shape) > limits.SET_CELLS:
            raise ValueError("the array is too large")
        table = np.zeros(self.shape, bool)
        table.put(self.true, True)
        return table


@cache
def _document() -> type[BaseModel]:
    forms = [_Numbers, _Truths, *map(_form, _kinds().values())]
    any_form: Any = reduce(operator.or_, forms)
    node = Annotated[any_form, Field(discriminator="node"), AfterValidator(_build)]
    fields: dict[str, Any] = {
        "format": (Literal[FORMAT], ...),
        "version": (Literal[VERSION], ...),
        "nodes": (list[node], Field(min_length=1, fail_fast=True)),
    }
    return create_model("Document", __config__=_STRICT, **fields)


@cache
def _kinds() -> dict[str, type]:
    """Find every dataclass that a model can hold."""
    kinds: dict[str, type] = {}
    waiting: list[type] = [Model]
    while waiting:
        kind = waiting.pop()
        if kind.__name__ not in kinds:
            kinds[kind.__name__] = kind
            waiting += [found for hint in _hints(kind).values() for found in _dataclasses_in(hint)]
    return kinds


def _hints(kind: type) -> dict[str, Any]:
    hints = get_type_hints(kind)
    return {field.name: hints[field.name] for field in dataclasses.fields(kind)}


def _dataclasses_in(hint: Any) -> Iterator[type]:
    if isinstance(hint, type) and dataclasses.is_dataclass(hint):
        yield hint
    for argument in get_args(hint):
        yield from _dataclasses_in(argument)


def _form(kind: type) -> type[BaseModel]:
    fields: dict[str, Any] = {name: (_stored_as(hint), ...) for name, hint in _hints(kind).items()}
    fields["node"] = (Literal[kind.__name__], ...)
    return create_model(kind.__name__, __config__=_STRICT, **fields)


def _stored_as(hint: Any) -> Any:
    """Give the type that validates a field's JSON, and turns its references into nodes."""
    if hint in _ARRAY_TYPES:
        return _reference(
            lambda node: isinstance(node, np.ndarray) and node.dtype.type in _ARRAY_TYPES[hint]
        )
    origin, arguments = get_origin(hint), get_args(hint)
    if origin is tuple:
        return origin[tuple(each if each is ... else _stored_as(each) for each in arguments)]
    if origin in (Union, UnionType) and NoneType in arguments:
        present = reduce(operator.or_, (each for each in arguments if each is not NoneType))
        return _stored_as(present) | None
    if kinds := tuple(_dataclasses_in(hint)):
        return _reference(lambda node: isinstance(node, kinds))
    return hint


def _reference(suits: Callable[[object], bool]) -> Any:
    def resolve(position: int, info: ValidationInfo) -> object:
        built: Any = info.context
        if position >= len(built) or not suits(built[position]):
            raise ValueError(f"node {position} is not an earlier one of the right kind")
        return built[position]

    return Annotated[NonNegativeInt, AfterValidator(resolve)]


def _build(form: BaseModel, info: ValidationInfo) -> None:
    built: Any = info.context
    if isinstance(form, _Numbers | _Truths):
        try:
            built.append(form.array())
        except (IndexError, OverflowError):
            raise ValueError("a value is out of range") from None
    else:
        fields = dict(form)
        built.append(_kinds()[fields.pop("node")](**fields))
