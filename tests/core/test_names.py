import pytest

import pdq
from pdq._core.names import NameIndex

INDEX = NameIndex("column", ["chairs", "0", "tables"], 3)


@pytest.mark.parametrize(("key", "position"), [("tables", 2), (0, 0), ("0", 1), ("2", 2)])
def test_a_name_wins_over_text_that_spells_an_index(key, position):
    assert INDEX.position(key, text_may_be_index=True) == position


@pytest.mark.parametrize("key", ["2", 3, -1, 1.0, None])
def test_anything_else_is_refused_by_name(key):
    with pytest.raises(pdq.InputError, match=f"the model has no column {key!r}"):
        INDEX.position(key)


def test_a_misspelt_dense_column_gets_the_same_hint_as_a_misspelt_value():
    model = pdq.Model(c=[1], col_names=["chairs"])
    hint = "the model has no column 'chair'; did you mean 'chairs'"
    with pytest.raises(pdq.InputError, match=f"dense_columns: {hint}"):
        pdq.solve(model, dense_columns=["chair"])
    with pytest.raises(pdq.InputError, match=hint):
        pdq.solve(model).value("chair")
