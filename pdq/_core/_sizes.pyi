from pdq._core.arrays import Floats

def sizes_without_residues(
    values: Floats, largest_residue: float, grain: float, grain_error: float
) -> Floats: ...
