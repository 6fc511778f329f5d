import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def test_an_installed_copy_has_one_top_level_name_and_finds_its_specs(tmp_path):
    source, target = tmp_path / "source", tmp_path / "site"
    for name in ("verified", "specs", "smt"):
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    install = "-m", "pip", "install", "-q", "--no-deps", "--no-build-isolation", "--target"
    subprocess.run([sys.executable, *install, target, source], check=True, capture_output=True)

    def modules(folder):
        return {path.relative_to(folder) for path in folder.rglob("*.py")}

    beside = {Path(name, path) for name in ("specs", "smt") for path in modules(source / name)}
    assert modules(target) == {"verified" / path for path in modules(source / "verified") | beside}
    # In the checkout, its own `verified`, with no specs inside, comes first.
    for place in (target, source):
        command = sys.executable, "-m", "verified", "check", "theorem-3.1", "--engine", "encoding"
        assert b"holds" in subprocess.check_output(command, cwd=place)


@pytest.mark.deep
def test_a_git_url_installs_in_a_fresh_environment(tmp_path):
    subprocess.run([sys.executable, "-m", "venv", tmp_path], check=True)
    subprocess.run([tmp_path / "bin/pip", "install", "-q", f"git+file://{ROOT}"], check=True)
    said = subprocess.check_output(
        [tmp_path / "bin/verified", "prove", "theorem-3.1"], cwd=tmp_path
    )
    assert b"proved" in said
