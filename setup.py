"""Compile every Cython module in pdq/. PDQ_BOUNDS_CHECK=1 gives a bounds-checked build."""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

BOUNDS_CHECK = os.environ.get("PDQ_BOUNDS_CHECK") == "1"
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": BOUNDS_CHECK,
    "initializedcheck": BOUNDS_CHECK,
    "wraparound": False,
    "cdivision": True,
}
# No kernel reads errno or traps on a floating-point flag; saying so lets loops vectorize
# without changing any result. -fopenmp-simd reads the `omp simd` hints and links nothing.
GCC_FLAGS = [
    "-O1" if BOUNDS_CHECK else "-O3",
    "-g0",
    "-fopenmp-simd",
    "-fno-math-errno",
    "-fno-trapping-math",
]

extensions = [
    Extension(
        ".".join(source.with_suffix("").parts),
        [source.as_posix()],
        include_dirs=["."],
        extra_compile_args=[] if sys.platform == "win32" else GCC_FLAGS,
    )
    for source in sorted(Path("pdq").rglob("*.pyx"))
]
# One copy of Cython's memoryview code, in place of one in each module, builds four times as fast.
SHARED = "pdq._cython_shared"
extensions.append(Extension(SHARED, ["pdq/_cython_shared.c"]))
variant = "checked" if BOUNDS_CHECK else "release"
setup(
    ext_modules=cythonize(
        extensions,
        compiler_directives=DIRECTIVES,
        build_dir=f"build/cython-{variant}",
        shared_utility_qualified_name=SHARED,
    ),
    options={"build": {"build_base": f"build/{variant}"}, "build_ext": {"parallel": True}},
)
