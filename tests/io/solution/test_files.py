import csv

import numpy as np
import pytest

import pdq
from generators import planting
from pdq._io.reading import read_solution
from pdq._io.records import ModelRecord, record_of

AWKWARD = [
    "=A1",
    "'=A1",
    "#x",
    "a b",
    " a",
    "a\nb",
    "a_b",
    'say "x", y;',
    "",
    "é",
    "=obj=",
    "{",
    "-1",
]
MODEL = pdq.Model(c=[1, 2], A=[[1, 1]], row_lower=1, row_names=["r"], col_names=["x", "y"])


@pytest.mark.parametrize("suffix", [".sol", ".json", ".csv", ".CSV.gz"])
@pytest.mark.parametrize("status", ["optimal", "infeasible", "unbounded"])
@pytest.mark.parametrize("names", [None, AWKWARD])
def test_every_answer_reads_back_exactly(tmp_path, suffix, status, names):
    shape = (1, len(AWKWARD), len(AWKWARD), 0.4, True)
    model = planting.with_optimum(*shape)[0] if status == "optimal" else None
    model = model or getattr(planting, status)(*shape)
    model.row_names = model.col_names = names
    result, path = pdq.solve(model), tmp_path / f"answer{suffix}"
    result.write(path)
    claim = read_solution(path, record_of(ModelRecord, model)).claim
    assert claim.status == status
    assert claim.objective == (result.objective if status == "optimal" else None)
    parts = ["certificate"] + ["x"] * (status != "infeasible")
    for part in parts + ["row_duals", "reduced_costs"] * (suffix != ".sol"):
        np.testing.assert_array_equal(getattr(claim, part), getattr(result, part))
    assert pdq.check(model, path)


def test_no_name_is_a_formula_in_a_spreadsheet(tmp_path):
    model = pdq.Model(c=np.ones(6), col_names=["=A1", "+1", "-1", "@x", "\t=A1", "a;=A1"])
    pdq.solve(model).write(tmp_path / "answer.csv")
    with (tmp_path / "answer.csv").open(newline="") as file:
        names = [row["name"] for row in csv.DictReader(file) if row["kind"] == "column"]
    assert names == ["'=A1", "'+1", "'-1", "'@x", "_=A1", "a;=A1"]


@pytest.mark.parametrize(
    "text",
    [
        "# Solution for model m\n# Objective value = 1\nx 1\ny 0\n",
        "=obj= 1\nx 1.0D0\n",
        "solution status: optimal solution found\nobjective value:   1\nx     1 \t(obj:1)\n",
        "\ufeffName;Value\r\nx;1\r\n;\r\n",
        '{"x": {"x": 1}, "objective": 1}',
        "variable,value\nx,1\n",
        "Plan for May\nsep=;\nCell;Variable Name;Final Value;\nB2;x;1,0;\n",
        ",value\nx,1.0\ny,0\n",
        ",0\nx,1.0\n",
        "Größe;Menge\nx;1\n",
        "x,1\ny,−0\n",
        "name\tvalue\tnote\nx\t1,0\t\n",
        pytest.param('{"x": {"x": 1}, "note": "%s"}' % ("a" * 3_000_000), id="one long line"),
        # Version 1 of each of our own formats.
        "# Status = optimal\n# Objective value = 1.0\nx 1.0\ny 0.0\n",
        "kind,name,value,dual,reduced_cost,certificate\nobjective,optimal,1.0,,,\n"
        "column,x,1.0,,0.0,\ncolumn,y,0.0,,1.0,\nrow,r,1.0,1.0,,\n",
        '{"format": "pdq-solution", "version": 1, "status": "optimal", "objective": 1.0, '
        '"col_names": ["x", "y"], "x": [1.0, 0.0], "reduced_costs": [0.0, 1.0], '
        '"row_names": ["r"], "row_activity": [1.0], "row_duals": [1.0], "certificate": null}',
    ],
)
def test_each_dialect(tmp_path, text):
    (tmp_path / "answer").write_bytes(text.encode())
    result = pdq.check(MODEL, tmp_path / "answer")
    assert (result.passed, result.objective) == (True, 1)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "empty"),
        ("x 1\nz 2\n", "line 2: the model has no column 'z'"),
        ("x 1\n\nx 2\n", "line 3: column 'x' is given twice"),
        ("x 1,5\n", "line 1: '1,5' is not a number"),
        ("x 1_0\n", "not a number"),
        ("x\n", "expected a name and a value"),
        ("x 1\n\0", "line 2: found a NUL"),
        ("name,value\nx,1,5\n", "line 2: expected 2 cells"),
        ('{\n\n"x": [1,', "line 3: this is not valid JSON"),
        ('{"x": {"x": "1"}}', "not a number"),
        ('{"x": [1, 0]}', "col_names"),
        ('{"version": 2}', "newer pdq"),
        ('{"status": "optimal"}', "--output"),
        ('name,value\nx,"1,500"\n', "line 2: the comma in '1,500' may mark decimals or thousands"),
        ("name;value\nx;1,5\ny;1.5\n", "as the rest of the file writes them"),
        ("name;value\nx;1,2,3\n", "line 2: '1,2,3' is not a number"),
        ("xx,1\ny,1\n", "line 1: the model has no column 'xx'"),
        ("xx 1\n", "did you mean 'x'"),
        pytest.param("x " + "1" * 1_000_000 + "x\n", "not a number", id="long number"),
        pytest.param("#\n" * 200_000, "limit of 100,060 lines", id="endless comments"),
        ('<?xml version="1.0"?>\n<CPLEXSolution>\n', "XML, as CPLEX writes"),
        ("\nValue of objective function: 1\n\nx 1\n", "lp_solve's printed output"),
        ("NAME pdq\n XU x r\nENDATA\n", "a basis"),
        ("Minimize\n x\nEnd\n", "give the model first"),
        ("Model status\nUnknown\n# Primal solution values\nNone\n", "HiGHS wrote no values"),
        ("s mip 0 3 o 1\nj 1 1\nj 2 0\nj 3 0\ne o f\n", "3 unnamed columns"),
        ("Model status\n# Primal solution values\n# Columns 2\nx 1\n", "cut off"),
    ],
)
def test_a_bad_file_is_refused_with_its_line(tmp_path, text, words):
    (tmp_path / "answer").write_text(text)
    with pytest.raises(pdq.ReadError, match=words):
        pdq.check(MODEL, tmp_path / "answer")


@pytest.mark.parametrize(
    ("table", "x"),
    [
        ("name;value\nx;1.234,5\ny;2.000\n", [1234.5, 2000]),
        ("name;value\nx;1,234\ny;1,5E-3\n", [1.234, 0.0015]),
        ("name;value\nx;1.234\ny;2\n", [1.234, 2]),
        ("name;value\nx;1\u202f234,5\ny;−0,5\n", [1234.5, -0.5]),
        ('name,value\nx,"1,234"\ny,2.5\n', [1234, 2.5]),
        ('name,value\nx,"1,234"\ny,"2,5"\n', [1.234, 2.5]),
    ],
)
def test_the_whole_table_decides_what_a_comma_means(tmp_path, table, x):
    (tmp_path / "answer").write_bytes(table.encode())
    assert list(read_solution(tmp_path / "answer", record_of(ModelRecord, MODEL)).claim.x) == x
