"""A kernel's cache is renewed by a change to anything that it imports, and by nothing else."""

import shutil

import pytest

from aco_core.kernels.cache import PACKAGE, cache_folder, dependencies, source_digest

SOURCES = {
    "__init__.py": "import pkg.unused",
    "unused.py": "",
    "constants.py": 'import math\nTEXT = """\ndef in a string\n"""',
    "plain.py": "",
    "late.py": "",
    "a/__init__.py": "LIMIT = 1",
    "a/b/sibling.py": "from ...constants import math\nfrom . import kernel",
    "a/b/c/helper.py": "import pkg.plain as plain",
    "a/b/kernel.py": (
        '"""from pkg.unused import nothing"""\n'
        "from pkg.a import LIMIT\n"
        "from pkg.a.b.c import (\n    helper,\n)\n"
        "from .sibling import math\n"
        "def run():\n    from pkg import late\n"
    ),
}


@pytest.fixture
def package(tmp_path):
    for name, source in SOURCES.items():
        (tmp_path / "pkg" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "pkg" / name).write_text(source)
    return tmp_path / "pkg"


@pytest.mark.parametrize("changed", SOURCES)
def test_the_digest_changes_with_what_is_imported_at_any_depth(package, changed):
    before = source_digest(package / "a/b/kernel.py", package)
    (package / changed).write_text(SOURCES[changed] + "\n# changed\n")
    is_imported = changed not in ("__init__.py", "unused.py")
    assert (source_digest(package / "a/b/kernel.py", package) != before) == is_imported


def test_the_digest_is_the_same_wherever_the_package_lies(package, tmp_path):
    moved = shutil.copytree(package, tmp_path / "elsewhere" / "pkg")
    assert source_digest(moved / "a/b/kernel.py", moved) == source_digest(package / "a/b/kernel.py", package)


def test_real_kernels_depend_on_the_table_of_terms_and_not_on_other_engines():
    look_ahead, job_shop = PACKAGE / "kernels/papers/look_ahead.py", PACKAGE / "kernels/job_shop/colony.py"
    names = {path.relative_to(PACKAGE).as_posix() for path in dependencies(look_ahead, PACKAGE)}
    assert {"model/terms.py", "kernels/clock.py", "kernels/parallel_machines/move_costs.py"} <= names
    assert not {"kernels/papers/exact.py", "kernels/job_shop/graph.py", "model/shop.py"} & names
    assert cache_folder(look_ahead) != cache_folder(job_shop)
