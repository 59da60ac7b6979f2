"""Compile every Cython module in pdq/. PDQ_BOUNDS_CHECK=1 gives a bounds-checked build."""

import gc
import os
import sys
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

BOUNDS_CHECK = os.environ.get("PDQ_BOUNDS_CHECK") == "1"
VARIANT = "checked" if BOUNDS_CHECK else "release"
# Each job takes a few hundred megabytes.
JOBS = min(os.cpu_count() or 1, 8)
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": BOUNDS_CHECK,
    "initializedcheck": BOUNDS_CHECK,
    "wraparound": False,
    "cdivision": True,
    # The kernels are private and seldom call Python, so they need no code for pickling, for
    # introspection or for faster method calls.
    "auto_pickle": False,
    "binding": False,
    "optimize.unpack_method_calls": False,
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
# One copy of Cython's memoryview code, in place of one in each module, builds four times as fast.
SHARED = "pdq._cython_shared"


class CythonizingBuild(build_ext):
    """Runs Cython only to build, and not each time that pip asks this file for metadata."""

    def run(self) -> None:
        from Cython.Build import cythonize

        # Cython would spend a fifth of its time looking for garbage.
        gc.set_threshold(100_000)
        translated = cythonize(
            self.extensions,
            nthreads=JOBS,
            include_path=[".", "declarations"],
            compiler_directives=DIRECTIVES,
            build_dir=f"build/cython-{VARIANT}",
            shared_utility_qualified_name=SHARED,
        )
        by_name = {extension.name: extension for extension in translated}
        for extension in self.extensions:
            extension.sources = by_name[extension.name].sources
            extension.depends = by_name[extension.name].depends
        # With the longest files first, no core waits at the end.
        self.extensions.sort(key=lambda extension: -os.path.getsize(extension.sources[0]))
        self.parallel = JOBS
        super().run()


def extensions() -> list[Extension]:
    kernels = [
        Extension(
            ".".join(source.with_suffix("").parts),
            [source.as_posix()],
            include_dirs=["."],
            extra_compile_args=["/std:c11"] if sys.platform == "win32" else GCC_FLAGS,
        )
        for source in sorted(Path("pdq").rglob("*.pyx"))
    ]
    flags = [] if sys.platform == "win32" else ["-O1" if BOUNDS_CHECK else "-O2", "-g0"]
    return [*kernels, Extension(SHARED, ["pdq/_cython_shared.c"], extra_compile_args=flags)]


# Where processes are spawned, Cython's workers import this file.
if __name__ == "__main__":
    setup(
        ext_modules=extensions(),
        cmdclass={"build_ext": CythonizingBuild},
        options={"build": {"build_base": f"build/{VARIANT}"}},
    )
