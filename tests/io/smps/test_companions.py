import bz2
import gzip
import lzma

import pytest
from smps_files import CORE, TIME, write_program

import pdq


def folder_with(folder, stoch, *others):
    """Each core is named after its file, and so is each time file's first period."""
    made = write_program(folder)
    text = made.read_text()
    for path in list(folder.iterdir()):
        path.unlink()
    (folder / stoch).write_text(text)
    for name in others:
        is_time = ".tim" in name.lower()
        text = TIME.replace("one", name) if is_time else CORE.replace("stock", name)
        (folder / name).write_text(text)
    return folder / stoch


@pytest.mark.parametrize(
    ("stoch", "core", "time", "others"),
    [
        ("a.sto", "a.cor", "a.tim", ("b.cor", "b.tim", "ab.cor")),
        ("a.stoch", "a.core", "a.time", ()),
        ("A.STO", "A.COR", "A.TIM", ()),
        ("a.sto", "a.mps", "a.tim", ("b.cor",)),
        ("a-2-6.sto", "a.cor", "a-2.tim", ("a.tim", "a-3.tim", "b.cor")),
        ("outcomes.txt", "model.cor", "periods.tim", ()),
    ],
)
def test_the_companions_are_found_by_their_stems(tmp_path, stoch, core, time, others):
    model = pdq.read(folder_with(tmp_path, stoch, core, time, *others))
    assert (model.name, model.tree.stage_names[0]) == (core, time)


def test_several_matches_are_listed_and_one_can_be_named(tmp_path):
    stoch = folder_with(tmp_path, "s.sto", "a.cor", "b.cor", "s.tim")
    with pytest.raises(
        pdq.ReadError, match=r"core file could be one of .*a\.cor, .*b\.cor.*--core"
    ):
        pdq.read(stoch)
    assert pdq.read_smps(stoch, core=tmp_path / "b.cor").name == "b.cor"


def test_a_missing_companion_is_named(tmp_path):
    stoch = folder_with(tmp_path, "s.sto", "s.cor")
    with pytest.raises(pdq.ReadError, match=r"no time file .* --time-file"):
        pdq.read(stoch)
    with pytest.raises(pdq.ReadError, match=r"absent\.tim"):
        pdq.read_smps(stoch, time=tmp_path / "absent.tim")


def test_a_converted_equivalent_is_not_taken_for_the_core(tmp_path):
    stoch = folder_with(tmp_path, "a-1.sto", "a.cor", "a.tim")
    pdq.read(stoch).write(tmp_path / "a-1.mps")
    assert pdq.read(stoch).A.shape == pdq.read(tmp_path / "a-1.mps").A.shape == (5, 5)


def test_compressed_files_are_found_and_read(tmp_path):
    stoch = write_program(tmp_path)
    plain = pdq.read(stoch)
    for suffix, module in (("cor.gz", gzip), ("tim.bz2", bz2), ("sto.xz", lzma)):
        path = tmp_path / f"stock.{suffix}"
        path.write_bytes(module.compress(path.with_suffix("").read_bytes()))
        path.with_suffix("").unlink()
    assert pdq.read(path).row_lower.tolist() == plain.row_lower.tolist()


def test_the_other_two_files_point_to_the_stoch_file(tmp_path):
    core = write_program(tmp_path).with_suffix(".cor")
    assert (pdq.read(core).tree, pdq.read(core).A.shape) == (None, (3, 3))
    with pytest.raises(pdq.ReadError, match=r"not a stoch file; give .*stock\.sto"):
        pdq.read_smps(core)
    with pytest.raises(pdq.ReadError, match="give its stoch file"):
        pdq.read(core.with_suffix(".tim"))
