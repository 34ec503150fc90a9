"""The shape of the project: imports run one way, and everything is packaged and pinned."""

import ast
import subprocess
import sys
import tomllib
from collections import defaultdict
from graphlib import TopologicalSorter
from importlib import metadata
from importlib.util import resolve_name

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.support import ROOT

MAY_IMPORT = {
    "flows": {"outputs", "planning", "routing", "costing", "config"},
    "outputs": {"planning", "routing", "costing", "config"},
    "planning": {"routing", "costing", "config"},
    "routing": {"config"},
    "costing": {"config"},
    "config": set(),
}
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))


def dotted(folder):
    return ".".join(("haulplan", *folder.relative_to(ROOT).parts))


def imports_of(path):
    """Those inside functions and those for type checking count too."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), dotted(path.parent))
            yield from (f"{base}.{alias.name}" for alias in node.names)


def imports(package):
    return [name for path in (ROOT / package).rglob("*.py") for name in imports_of(path)]


def libraries(package):
    return {name.split(".")[0] for name in imports(package)} - {
        "haulplan",
        *sys.stdlib_module_names,
    }


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_imports_run_one_way(package):
    used = {name.split(".")[1] for name in imports(package) if name.startswith("haulplan.")}
    assert used - {package} <= MAY_IMPORT[package]


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_imports_run_one_way_between_the_entries_of_every_folder(package):
    """A subfolder counts as one entry, so two subfolders cannot import each other either."""
    uses = defaultdict(set)
    for path in (ROOT / package).rglob("*.py"):
        source = dotted(path.with_suffix("")).split(".")
        for name in imports_of(path):
            if name.startswith(f"haulplan.{package}."):
                target = name.split(".")
                depth = next(k for k, part in enumerate(source) if part != target[k])
                uses[tuple(source[: depth + 1])].add(tuple(target[: depth + 1]))
    assert uses
    TopologicalSorter(uses).prepare()  # raises CycleError, naming the circle


def test_only_flows_knows_prefect():
    assert [package for package in MAY_IMPORT if "prefect" in libraries(package)] == ["flows"]


def test_every_package_is_in_the_wheel():
    found = {dotted(path.parent) for top in MAY_IMPORT for path in ROOT.glob(f"{top}/**/*.py")}
    assert found == set(PROJECT["tool"]["setuptools"]["packages"])


def test_every_library_that_we_import_is_declared():
    lines = PROJECT["project"]["dependencies"] + PROJECT["project"]["optional-dependencies"]["dask"]
    declared = {canonicalize_name(Requirement(line).name) for line in lines}
    homes = metadata.packages_distributions()
    for library in set().union(*map(libraries, MAY_IMPORT)):
        assert declared & set(map(canonicalize_name, homes[library])), library


def test_every_dependency_is_pinned_within_its_range():
    pins = [Requirement(line) for line in (ROOT / "constraints.txt").read_text().splitlines()]
    extras = PROJECT["project"]["optional-dependencies"].values()
    lines = PROJECT["project"]["dependencies"] + [line for extra in extras for line in extra]
    for wanted in map(Requirement, lines):
        versions = [
            spec.version for pin in pins if pin.name == wanted.name for spec in pin.specifier
        ]
        assert versions or wanted.name == "haulplan", wanted
        assert all(version in wanted.specifier for version in versions), wanted


def test_help_imports_nothing_heavy():
    code = "import sys, haulplan.flows.cli; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numpy", "pydantic", "prefect", "pandas", "scipy", "yaml"} & set(loaded)
