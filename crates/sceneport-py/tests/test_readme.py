import doctest
import re
import shutil

from conftest import CRATE, HOUSE

import sceneport

README = (CRATE / "README.md").read_text(encoding="utf-8")


def test_its_examples_run_in_order_and_print_what_it_shows():
    shutil.copy(HOUSE, "house.ifc")
    blocks = "\n".join(re.findall(r"```pycon\n(.*?)```", README, re.DOTALL))
    examples = doctest.DocTestParser().get_doctest(blocks, {}, "README.md", None, 0)
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    results = doctest.DocTestRunner(optionflags=flags).run(examples)
    assert (results.failed, results.attempted) == (0, README.count("\n>>> "))


def test_it_names_every_option_and_exception():
    errors = [name for name in sceneport.__all__ if name.endswith(("Error", "Warning"))]
    assert [
        name for name in [*sceneport.Options.__annotations__, *errors] if f"`{name}`" not in README
    ] == []
