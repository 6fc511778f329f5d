"""The modules beside a claim file. Two files may each have a helper of the same name."""

from __future__ import annotations

import ast
import os
import sys
from dataclasses import dataclass, field
from pathlib import Path
from types import ModuleType

from verified.model.source import is_machinery


@dataclass(eq=False)
class Home:
    folder: Path
    _own: dict[str, ModuleType] = field(default_factory=dict)
    _before: frozenset[str] = frozenset()

    def enter(self) -> None:
        """From now on, `import` finds the modules of this folder, and of no other claim file."""
        if _entered and _entered[0] is self:
            return
        for left in _entered:
            names = left._loaded().keys() - left._before
            left._own = {name: sys.modules.pop(name) for name in names}
            sys.path[:] = [entry for entry in sys.path if not isinstance(entry, _Added)]
        self._before = frozenset(sys.modules)
        sys.modules.update(self._own)
        sys.path.insert(0, _Added(self.folder))
        _entered[:] = [self]

    def files(self, script: Path) -> list[Path]:
        """The modules here that the script has imported, or names in an import that may come."""
        found = dict.fromkeys([script, *self._loaded().values()])
        for path in (waiting := list(found)):
            for each in set(self._imported_by(path)) - found.keys():
                found[each] = None
                waiting.append(each)
        return sorted(path for path in found if path != script and path.is_file())

    def _imported_by(self, path: Path) -> list[Path]:
        try:
            nodes = list(ast.walk(ast.parse(path.read_bytes())))
        except (OSError, SyntaxError, ValueError):
            return []
        names = [a.name for node in nodes if isinstance(node, ast.Import) for a in node.names]
        names += [node.module or "" for node in nodes if isinstance(node, ast.ImportFrom)]
        found = []
        for top in {name.partition(".")[0] for name in names} - {"", "verified"}:
            found += [*self.folder.glob(f"{top}.py"), *self.folder.glob(f"{top}/**/*.py")]
        return found

    def _loaded(self) -> dict[str, Path]:
        found = {}
        for name, module in list(sys.modules.items()):
            known = vars(module) if isinstance(module, ModuleType) else {}
            file, stem = known.get("__file__"), os.path.join(self.folder, *name.split("."))
            if name.partition(".")[0] == "verified":
                continue
            if file in (f"{stem}.py", os.path.join(stem, "__init__.py")) and not is_machinery(file):
                found[name] = Path(file)
            elif file is None and stem in getattr(known.get("__path__"), "_path", ()):
                found[name] = Path(stem)  # A folder with no __init__.py.
        return found


class _Added(str):
    """An entry of `sys.path` that a home has put there."""


_entered: list[Home] = []
