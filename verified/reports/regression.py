"""A counterexample as a plain test: it fails now, and passes once the algorithm is repaired."""

from __future__ import annotations

import os
import pprint
import re
from dataclasses import replace
from pathlib import Path

from verified.files.access import PathLike
from verified.files.counterexamples import counterexample_json
from verified.model.results import Counterexample


def regression_test(found: Counterexample, path: PathLike) -> str:
    """The source of a test file at `path`. Users' text enters it only as string literals."""
    fields = counterexample_json(replace(found, source=None, explanation=(), queries=()))
    del fields["source"], fields["explanation"], fields["queries"]
    imports, target = "", repr(found.claim)
    if found.source is not None:
        name = f"{os.path.relpath(found.source, Path(path).parent)}::{found.claim}"
        imports, target = "from pathlib import Path\n\n", f"Path(__file__).parent / {name!r}"
    return (
        f"{imports}import verified\n\n"
        f"CLAIM = {target}\n"
        f"COUNTEREXAMPLE = {pprint.pformat(fields, sort_dicts=False)}\n\n\n"
        f"def test_{re.sub('[^0-9A-Za-z]+', '_', found.claim)}_survives_its_counterexample():\n"
        "    report = verified.replay(COUNTEREXAMPLE, CLAIM)\n"
        '    assert report.verdict == "tested", str(report)\n'
    )
