import doctest
import re
import shutil

import pytest
from conftest import CRATE, HOUSE

import sceneport

README = (CRATE / "README.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("path", [CRATE / "README.md", CRATE / "../../docs/recipes.md"])
def test_its_examples_run_in_order_and_print_what_it_shows(path):
    shutil.copy(HOUSE, "house.ifc")
    shutil.copytree(HOUSE.parent, "testdata")
    page = path.read_text(encoding="utf-8")
    blocks = "\n".join(re.findall(r"```pycon\n(.*?)```", page, re.DOTALL))
    examples = doctest.DocTestParser().get_doctest(blocks, {}, path.name, None, 0)
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    results = doctest.DocTestRunner(optionflags=flags).run(examples)
    assert (results.failed, results.attempted) == (0, page.count("\n>>> "))


def test_it_names_every_option_and_exception():
    errors = [name for name in sceneport.__all__ if name.endswith(("Error", "Warning"))]
    assert [
        name for name in [*sceneport.Options.__annotations__, *errors] if f"`{name}`" not in README
    ] == []
