import pytest

from pdq._core.node_names import NodeNames

LISTED = ["x", "y@1", "z@1", "y@2", "z@2", "w@3"]


def test_it_behaves_as_the_list():
    names = NodeNames([["x"], ["y", "z"], ["w"]], [1, 2, 1])
    assert names == LISTED
    assert [names[k] for k in range(-6, 6)] == LISTED * 2
    assert names[1:5:2] == LISTED[1:5:2]
    assert list(map(names.index, LISTED)) == list(range(6))
    with pytest.raises(IndexError):
        names[6]


@pytest.mark.parametrize("name", ["y", "x@0", "x@1", "y@3", "y@01", "w@4", "y@", "y@²", "", 1])
def test_near_misses_are_no_names(name):
    assert name not in NodeNames([["x"], ["y", "z"], ["w"]], [1, 2, 1])


def test_the_cores_own_marks_cause_no_clash():
    names = NodeNames([["y@1"], ["y", "y@"]], [1, 2])
    assert len(set(names)) == 5
    assert [names.index(name) for name in names] == list(range(5))


def test_no_name_is_made_in_advance():
    names = NodeNames([["x"], ["y"]], [1, 10**12])
    assert names.index(names[-1]) == 10**12
