import pytest
from smps_files import write_program

import pdq


@pytest.fixture
def program(tmp_path):
    def read(*sections, samples=None, **files):
        return pdq.read_smps(write_program(tmp_path, *sections, **files), samples=samples)

    return read


@pytest.fixture
def refusal(program):
    """The message, from the file's name on."""

    def message(*sections, **files):
        with pytest.raises(pdq.ReadError) as caught:
            program(*sections, **files)
        return str(caught.value)[str(caught.value).index("stock.") :]

    return message
