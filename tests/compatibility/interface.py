"""The public interface as data. `python interface.py` prints that of the installed release."""

import dataclasses
import inspect
import json
import pkgutil
from importlib import import_module

import typer

import verified
import verified.algorithms
from verified.cli import app


def parameters(function):
    try:
        listed = inspect.signature(function).parameters.values()
    except ValueError:
        return []
    return [[each.name, each.kind.name, each.default is each.empty] for each in listed]


def signatures():
    for name in verified.__all__:
        value = getattr(verified, name)
        yield name, parameters(value) if callable(value) else []
        if isinstance(value, type) and not issubclass(value, BaseException | str):
            fields = dataclasses.fields(value) if dataclasses.is_dataclass(value) else ()
            for member in sorted({*vars(value), *(each.name for each in fields)}):
                found = getattr(value, member, None)
                if not member.startswith("_"):
                    yield f"{name}.{member}", parameters(found) if inspect.isfunction(found) else []
    for entry in pkgutil.iter_modules(verified.algorithms.__path__):
        module = import_module(f"verified.algorithms.{entry.name}")
        for name, value in vars(module).items():
            if not name.startswith("_") and getattr(value, "__module__", "") == module.__name__:
                yield f"{entry.name}.{name}", parameters(value)


def interface():
    commands = typer.main.get_command(app).commands
    return {
        "signatures": dict(signatures()),
        "flags": {n: [o for p in c.params for o in p.opts] for n, c in commands.items()},
        "claims": list(verified.paper_claims()),
    }


if __name__ == "__main__":
    print(json.dumps(interface()))
