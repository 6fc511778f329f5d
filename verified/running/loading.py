"""From what a user types, a claim id or FILE.py[::NAME], to claims."""

from __future__ import annotations

import itertools
import linecache
import os
import sys
from collections.abc import Iterable
from contextlib import redirect_stdout
from dataclasses import dataclass, replace
from pathlib import Path
from types import ModuleType

from verified.files.access import PathLike, read_bytes
from verified.model.claims import Claim
from verified.model.errors import InputError, Undecided
from verified.model.lower_bounds import LowerBound
from verified.model.names import nearest
from verified.model.source import describe_error
from verified.running.catalogue import listings
from verified.running.homes import Home

Statement = Claim | LowerBound
Target = Statement | PathLike

_serial = itertools.count()


@dataclass(frozen=True)
class Found:
    claim: Statement
    source: str | None = None
    """The claim file, if it came from one."""
    files: tuple[tuple[str, bytes], ...] = ()
    """That file first, then the modules beside it that it imported, by relative path."""
    stated_there: bool = True
    """False if the file only imports it. It is then checked only when it is named."""
    home: Home | None = None

    def enter(self) -> None:
        """To be called before the claim's code is run, which may import its neighbours."""
        if self.home is not None:
            self.home.enter()


def find(targets: Iterable[Target]) -> list[Found]:
    found: dict[str, Found] = {}
    loaded: dict[str, dict[str, Found]] = {}
    for each in (each for target in targets for each in _named(target, loaded)):
        other = found.setdefault(each.claim.id, each)
        if other.claim is not each.claim:
            raise InputError(f"two claims are called {each.claim.id}; give one another `id=`")
    if not found:
        raise InputError("name a claim or a claim file; `verified list` shows the paper's claims")
    return list(found.values())


def find_one(target: Target, preferring: str | None = None) -> Found:
    found = find([target])
    found = [each for each in found if each.claim.id == preferring] or found
    if len(found) > 1:
        names = ", ".join(each.claim.id for each in found)
        raise InputError(f"{target} has several claims ({names}); name one as FILE.py::NAME")
    return found[0]


def find_function(target: str) -> object:
    """What FILE.py::NAME names, whether or not it is a claim."""
    path, _, name = target.partition("::")
    if not name:
        return find_one(target).claim
    names = {key: value for key, value in vars(_run(path)[0]).items() if callable(value)}
    if name not in names:
        raise InputError(f"{path} has no function {name}{nearest(name, names)}")
    return names[name]


def claims_in(module: ModuleType) -> dict[str, Claim]:
    """The claims that a module states, by variable. Those that it merely imports are left out."""
    return {
        name: value
        for name, value in vars(module).items()
        if isinstance(value, Claim) and value.stated_in == module.__name__
    }


def _named(target: Target, loaded: dict[str, dict[str, Found]]) -> list[Found]:
    if isinstance(target, Claim | LowerBound):
        return [Found(target)]
    if not isinstance(target, str | os.PathLike):
        raise InputError(f"{target!r} is not a claim; decorate the function with @claim")
    text = os.fspath(target)
    path, _, name = text.partition("::")
    if not (name or path.endswith(".py") or os.sep in path):
        if text in listings():
            return [Found(listings()[text].claim)]
        if not os.path.exists(path):
            hint = nearest(text, listings()) or "; `verified list` shows them all"
            raise InputError(f"there is no claim {text}{hint}")
    key = os.path.realpath(path)
    if key not in loaded:
        loaded[key] = _load(path)
    claims = loaded[key]
    if not name:
        stated = [each for each in claims.values() if each.stated_there]
        if not stated:
            raise InputError(f"{path} states no claim; decorate a function with @claim(...)")
        return stated
    named = {**{each.claim.id: each for each in claims.values()}, **claims}
    if name not in named:
        hint = nearest(name, named) or f"; it has {', '.join(claims) or 'none'}"
        raise InputError(f"{path} has no claim {name}{hint}")
    return [named[name]]


def _load(path: str) -> dict[str, Found]:
    module, files, home = _run(path)
    claims = {name: each for name, each in vars(module).items() if isinstance(each, Claim)}
    own = set(claims_in(module).values())
    found: dict[Claim, Found] = {}
    for name, each in claims.items():
        # Claims on one function share its name, unless their variables tell them apart.
        clashes = each in own and sum(other.id == each.id for other in own) > 1
        named = replace(each, id=name) if clashes else each
        found.setdefault(each, Found(named, path, files, each in own, home))
    return {name: found[each] for name, each in claims.items()}


def _run(path: str) -> tuple[ModuleType, tuple[tuple[str, bytes], ...], Home]:
    """Run a claim file afresh, as Python would run a script, but not as `__main__`."""
    source, place = read_bytes(path), Path(path).resolve()
    if place.suffix != ".py":
        raise InputError(f"{path} is not a claim file: its name must end in .py")
    if source[:2] in (b"\xff\xfe", b"\xfe\xff") or b"\0" in source[:2]:
        raise InputError(f"{path} is saved as UTF-16, which Python cannot run; save it as UTF-8")
    module = ModuleType(f"_claims_{next(_serial)}")
    module.__file__ = str(place)
    home = Home(place.parent)
    home.enter()
    sys.modules[module.__name__] = module
    linecache.clearcache()
    try:
        with redirect_stdout(sys.stderr):
            exec(compile(source, str(place), "exec", dont_inherit=True), vars(module))
    except SyntaxError as error:
        where = path if error.filename in (None, str(place)) else error.filename
        raise InputError(f"{where}:{error.lineno or 1}: syntax error: {error.msg}") from None
    except (Exception, SystemExit, Undecided) as error:
        described = describe_error(error).removeprefix("InputError: ")
        raise InputError(f"{path} could not be loaded: {described}") from None
    files = ((str(each.relative_to(place.parent)), read_bytes(each)) for each in home.files(place))
    return module, ((place.name, source), *files), home
