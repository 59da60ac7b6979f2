from answers import assert_optimal

import pdq
from generators.two_stage import arrays_program
from pdq._runtime import recycling


def test_memory_comes_round_only_when_its_last_view_has_gone(monkeypatch):
    monkeypatch.setattr(recycling, "LEAST_RECYCLED_BYTES", 0)
    supply = recycling.array_supply(10)
    view = supply()[:5]
    address, other = view.ctypes.data, supply()
    assert other.ctypes.data != address
    del view
    assert supply().ctypes.data == address


def test_recycling_changes_no_bit(monkeypatch):
    model = arrays_program(0, 50)
    plain = pdq.solve(model)
    monkeypatch.setattr(recycling, "LEAST_RECYCLED_BYTES", 0)
    result = pdq.solve(model)
    assert_optimal(model, result, plain.objective)
    assert result.x.tolist() == plain.x.tolist()
