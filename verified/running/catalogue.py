"""The one loader of specs/ and smt/."""

from __future__ import annotations

import importlib
import importlib.util
import pkgutil
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING

from verified.model.claims import Claim
from verified.model.listing import Listing
from verified.model.lower_bounds import LowerBound

if TYPE_CHECKING:
    from verified.engines.encoding import Encoding
    from verified.engines.games import GameEncoding


@cache
def listings() -> dict[str, Listing]:
    package = _package("specs")
    modules = [importlib.import_module(f"{package.__name__}.{name}") for name in package.ORDER]
    return {listing.claim.id: listing for module in modules for listing in module.LISTED}


def statements() -> tuple[str, ...]:
    return tuple(_package("specs").STATEMENTS)


def listing_of(claim: Claim | LowerBound) -> Listing | None:
    """The entry of this very claim. A user's claim may have the same id, and has none."""
    listing = listings().get(claim.id)
    return listing if listing is not None and listing.claim is claim else None


def paper_claims() -> dict[str, Claim | LowerBound]:
    """The paper's claims by id, in the order of the table."""
    return {name: listing.claim for name, listing in listings().items()}


@cache
def encodings() -> dict[str, Encoding]:
    from verified.engines.encoding import Encoding

    return {each.claim: each for each in _encoded() if isinstance(each, Encoding)}


@cache
def game_encodings() -> dict[str, GameEncoding]:
    from verified.engines.games import GameEncoding

    return {each.claim: each for each in _encoded() if isinstance(each, GameEncoding)}


def _encoded() -> Iterator[object]:
    package = _package("smt")
    for entry in pkgutil.iter_modules(package.__path__):
        for value in vars(importlib.import_module(f"{package.__name__}.{entry.name}")).values():
            yield from value if isinstance(value, list | tuple) else [value]


def _package(folder: str) -> ModuleType:
    """`verified.specs` or `verified.smt`. In a checkout they lie beside `verified`, not in it."""
    name = f"verified.{folder}"
    if name in sys.modules:
        return sys.modules[name]
    library = Path(__file__).parents[1]
    if (library / folder).is_dir():
        return importlib.import_module(name)
    spec = importlib.util.spec_from_file_location(name, library.parent / folder / "__init__.py")
    assert spec is not None and spec.loader is not None
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
