"""The files that describe the environment agree with each other and with the code."""

import ast
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).resolve().parents[2]
PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
CORE = PYPROJECT["project"]["dependencies"]
EXTRAS = PYPROJECT["project"]["optional-dependencies"]
SETUPTOOLS = PYPROJECT["tool"]["setuptools"]
SOURCES = {
    path: ".".join([package, *path.relative_to(ROOT / folder).parts[:-1]])
    for package, folder in SETUPTOOLS["package-dir"].items()
    for path in (ROOT / folder).rglob("*.py")
    if ".ipynb_checkpoints" not in path.parts
}
CONDA_NAMES = {"matplotlib-base": "matplotlib"}


def versions(lines):
    return {canonicalize_name(each.name): each.specifier for each in map(Requirement, lines)}


def test_conda_environment_is_in_step_with_pyproject():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text("utf-8"))["dependencies"]
    found = {CONDA_NAMES.get(name, name): bound for name, bound in versions(conda).items()}
    python = "python" + PYPROJECT["project"]["requires-python"]
    from_conda = [each for each in CORE if not each.startswith("pymoo")]  # pip brings that one
    assert found == versions([python, "pip", *from_conda, *EXTRAS["lab"], *EXTRAS["dask"]])
    assert pip == {"pip": ["--editable .[test,lint]"]}


def test_constraints_pin_every_requirement_within_its_bounds():
    lines = (ROOT / "constraints.txt").read_text("utf-8").splitlines()
    pins = versions(line for line in lines if not line.startswith("#"))
    for group in (CORE, *EXTRAS.values()):
        for name, bound in versions(group).items():
            (pin,) = pins[name]
            assert pin.operator == "==" and pin.version in bound, name


def test_every_package_is_shipped():
    assert set(SOURCES.values()) <= set(SETUPTOOLS["packages"])


def test_every_library_that_the_package_imports_is_declared():
    imported = set()
    for path in SOURCES:
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                imported |= {alias.name.partition(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and node.level == 0:
                imported.add(node.module.partition(".")[0])
    declared = versions([*CORE, *EXTRAS["lab"], *EXTRAS["dask"], *EXTRAS["solvers"]]).keys()
    providers = packages_distributions()
    undeclared = {
        module
        for module in imported - sys.stdlib_module_names - {"camplace"}
        if not declared & set(map(canonicalize_name, providers.get(module, [module])))
    }
    assert not undeclared
