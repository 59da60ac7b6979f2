"""The problems that the table of runs works on. Each can begin its runs, but chooses none."""
