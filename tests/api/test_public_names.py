import re
from pathlib import Path

import pdq


def test_type_checkers_see_the_names_that_load():
    source = Path(pdq.__file__).read_text("utf-8")
    typed = re.findall(r"from pdq\.(\S+) import (\w+) as \2\n", source)
    assert {name: module for module, name in typed} == pdq._HOMES
    assert all(hasattr(pdq, name) for name in pdq.__all__)
