"""What scripts depend on, as lines of text: names, arguments, flags and JSON keys."""

import argparse
import inspect

import wardplan
from wardplan.commands import _COMMANDS

_JSON_TYPES = {bool: "boolean", int: "number", float: "number", str: "string"}
_JSON_TYPES |= {list: "array", dict: "object"}


def python_names():
    """Each exported name, with its arguments or its members."""
    for name in wardplan.__all__:
        yield from _described(name, getattr(wardplan, name))


def _described(name, value):
    yield name
    if inspect.isfunction(value) or inspect.ismethod(value):
        yield from _arguments(name, value)
    elif inspect.isclass(value):
        own = [vars(each) for each in value.__mro__ if each.__module__.startswith("wardplan.")]
        members = {member for each in own for member in (*each, *each.get("__annotations__", ()))}
        for member in sorted(members - {"model_config"}):
            if not member.startswith("_"):
                yield from _described(f"{name}.{member}", getattr(value, member, None))


def _arguments(name, function):
    """An argument that a caller may give by position keeps it, and one with a default keeps one."""
    parameters = inspect.signature(function).parameters.values()
    for at, each in enumerate((each for each in parameters if each.name != "self"), 1):
        yield f"{name}({each.name})"
        if each.kind < each.KEYWORD_ONLY:
            yield f"{name}({each.name}) is argument {at}"
        if each.default is not each.empty:
            yield f"{name}({each.name}) is optional"


def command_flags():
    """Each command, with its flags and their choices."""
    for name, module in _COMMANDS.items():
        yield name
        module.declare(parser := argparse.ArgumentParser(add_help=False))
        for action in parser._actions:
            for flag in action.option_strings:
                yield f"{name} {flag}"
                yield from (f"{name} {flag} {choice}" for choice in action.choices or ())


def json_keys(value, path=""):
    """Each key's path, with its type unless it is null."""
    if path:
        yield path if value is None else f"{path}: {_JSON_TYPES[type(value)]}"
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from json_keys(inner, f"{path}.{key}")
    elif isinstance(value, list):
        for inner in value:
            yield from json_keys(inner, f"{path}[]")
