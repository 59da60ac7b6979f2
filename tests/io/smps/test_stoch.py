import numpy as np
import pytest
from smps_files import CORE, INDEP, TIME
from trees import FORMS, RandomProgram

import pdq

INF = np.inf
SCENARIOS = """\
SCENARIOS
 SC a ROOT 0.5 two
  rhs early 1 late 11
  last cost 7
 SC b a 0.2 three
  rhs late 12
 SC c b 0.3 two
  rhs early 2
"""


def indep(datum, mode="", values=(2, 8)):
    return f"INDEP DISCRETE {mode}\n" + "".join(f" {datum} {value} 0.5\n" for value in values)


@pytest.mark.parametrize("mode", ["REPLACE", "ADD"])
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("seed", range(8))
def test_the_equivalent_is_the_one_built_node_by_node(tmp_path, seed, form, mode):
    random = RandomProgram(seed, form, stages=2 + seed % 3, branches=2)
    model, other = pdq.read(random.write(tmp_path, mode)), random.equivalent()
    for vector in ("c", "row_lower", "row_upper", "col_lower", "col_upper"):
        np.testing.assert_allclose(getattr(model, vector), getattr(other, vector), 1e-12)
    assert (model.A != other.A).nnz == 0
    nodes = [node for level in random.levels for node in level]
    assert model.tree.parent.tolist() == [-1] + [nodes.index(node.parent) for node in nodes[1:]]
    np.testing.assert_allclose(model.tree.probability, [node.probability for node in nodes])


@pytest.mark.parametrize(
    ("mode", "lower"), [("", [2, 8]), ("REPLACE", [2, 8]), ("ADD", [6, 12]), ("MULTIPLY", [8, 32])]
)
def test_a_mode_acts_on_the_cores_value_and_a_range_follows_its_side(program, mode, lower):
    model = program(indep("rhs early", mode))
    assert model.row_lower[1:3].tolist() == lower
    assert (model.row_upper[1:3] - 5).tolist() == lower


@pytest.mark.parametrize(
    ("datum", "vector", "values"),
    [
        ("more cost", "c", [1, 1, 4, 1.5, 1.5]),
        ("RHS late", "row_upper", [10, 9, 2, 8]),
        ("RIGHT late", "row_lower", [-INF, 4, 2, 8]),
        ("rng early", "row_upper", [10, 6, 12, 6, 6]),
        ("rng late", "row_upper", [10, 9, 8, 14]),
        ("UP bnd last", "col_upper", [INF, INF, 2, 8]),
        ("UP last", "col_upper", [INF, INF, 2, 8]),
        ("LO bnd more", "col_lower", [0, 2, 8, 0, 0]),
        ("FX bnd last", "col_lower", [0, 0, 2, 8]),
    ],
)
def test_what_may_vary(program, datum, vector, values):
    assert getattr(program(indep(datum)), vector).tolist() == values


def test_an_entry_that_the_core_lacks_is_created(program):
    A = program(indep("buy late", values=(0, 8))).A
    assert A.toarray()[2:].tolist() == [[0, 1, 2, 0], [8, 1, 0, 2]]
    assert A.data.all()


def test_a_random_constant_is_averaged_and_counts_in_each_scenario(program):
    result, certain = pdq.solve(program(indep("rhs cost"))), pdq.solve(program(""))
    assert result.objective == pytest.approx(certain.objective - 5)
    np.testing.assert_allclose(result.scenarios.costs - certain.objective, [-2, -8], 1e-6)


def test_a_quadratic_core_is_weighted_like_its_costs(program):
    core = CORE.replace("ENDATA", "QUADOBJ\n buy buy 2\n buy more 1\n more more 4\nENDATA")
    Q = program(core=core).Q.toarray()
    assert Q[:3, :3].tolist() == [[2, 0.25, 0.75], [0.25, 1, 0], [0.75, 0, 3]]


def test_later_realizations_of_a_block_differ_from_its_first(program):
    block = "BLOCKS\n BL b two .2\n rhs early 1 late 2\n BL b two .3\n rhs late 3\n BL b two .5\n"
    model = program(block + " rhs early 9\n")
    assert model.row_lower[1:].tolist() == [1, 1, 9, 2, 3, 2]


def test_blocks_and_independent_elements_mix(program):
    model = program(INDEP + "BLOCKS DISCRETE\n BL b 0.5\n rhs late 1\n BL b 0.5\n rhs late 2\n")
    assert model.row_lower[1:].tolist() == [3, 5, 1, 2, 1, 2]
    assert model.tree.probability[3:].tolist() == [0.125, 0.125, 0.375, 0.375]


def test_a_scenario_takes_its_parents_values_after_it_branches_too(program):
    model = program(SCENARIOS)
    assert model.tree.parent.tolist() == [-1, 0, 0, 1, 1, 2]
    assert model.tree.scenario_names == ("a", "b", "c")
    assert model.row_lower[1:].tolist() == [1, 2, 11, 12, 12]
    np.testing.assert_allclose(model.c, [1, 1.4, 0.6, 3.5, 1.4, 2.1])


def test_probabilities_are_used_as_written(program):
    assert program(INDEP.replace("0.75", "0.75005")).tree.probability[2] == 0.75005
    with pytest.warns(pdq.ReadWarning, match=r"stock\.sto, line 3: .* sum to 0\.99,"):
        assert program(INDEP.replace("0.75", "0.74")).c[:3].tolist() == [1, 0.5, 1.48]
    with pytest.warns(pdq.ReadWarning, match=r"sum to 0\.999,"):
        program(SCENARIOS.replace("0.5", "0.499"))


def test_the_last_of_a_repeated_value_counts(program):
    with pytest.warns(pdq.ReadWarning, match="line 9: .* row 'early' is listed again"):
        assert program(SCENARIOS + "  rhs early 7\n").row_lower[2] == 7


def test_only_a_bare_and_complete_list_of_scenarios_may_lack_its_end(program, refusal):
    with pytest.warns(pdq.ReadWarning, match="no ENDATA"):
        assert program(stoch=SCENARIOS).tree.scenarios == 3
    for stoch in (f"STOCH\n{SCENARIOS}", SCENARIOS.partition(" SC c")[0], INDEP):
        assert "may be cut off" in refusal(stoch=stoch)


def test_fixed_format_names_may_hold_spaces(program):
    sections, core, time = (text.replace("early", "ea ly") for text in (INDEP, CORE, TIME))
    model = program(sections, core=core, time=time)
    assert model.row_names[1:3] == ["ea ly@1", "ea ly@2"]
    assert model.row_lower[1:3].tolist() == [3, 5]


def test_files_may_be_indented_throughout(program):
    core, time = ("".join(f" {line}\n" for line in text.splitlines()) for text in (CORE, TIME))
    assert (program(core=core, time=time).A != program().A).nnz == 0


@pytest.mark.parametrize(
    ("law", "parameters", "mean", "variance"),
    [
        ("UNIFORM", (2, 8), 5, 3),
        ("NORMAL", (3, 4), 3, 4),
        ("NORMAL ADD", (0, 4), 4, 4),
        ("UNIFORM MULTIPLY", (0, 3), 6, 12),
        ("GAMMA", (2, 3), 6, 12),
        ("BETA", (2, 2), 0.5, 0.05),
        ("LOGNORM", (0, 0.25), 1.1331, 0.3647),
    ],
)
def test_a_continuous_distribution_needs_sampling(
    program, refusal, law, parameters, mean, variance
):
    section = "INDEP {}\n rhs early {} two {}\n".format(law, *parameters)
    assert "--samples N --seed S" in refusal(section)
    values = program(section, samples=4000).row_lower[1:4001]
    assert (values.mean(), values.var()) == pytest.approx((mean, variance), rel=0.02)


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ("CHANCE\n", "line 2: chance constraints (CHANCE) are not supported"),
        ("SIMPLE\n", "line 2: simple-recourse penalties (SIMPLE)"),
        ("ROBUST\n", "line 2: robust penalties (ROBUST)"),
        ("INDEP SUB\n", "line 2: distributions that a subroutine supplies (SUB)"),
        ("BLOCKS MVNORMAL\n", "(MVNORMAL) are not supported"),
        ("INDEP CAUCHY\n", "line 2: INDEP takes DISCRETE, UNIFORM"),
        ("INDEP NORMAL\n rhs early 0 two -1\n", "line 3: NORMAL needs a mean, and a variance"),
        (" rhs early 3 two 1\n", "line 2: expected INDEP, BLOCKS or SCENARIOS"),
        (INDEP.replace("early     5", "earl      5"), "line 4: the core has no row 'earl'"),
        (indep("byu early"), "line 3: 'byu' is no column of the core"),
        (INDEP.replace("5    ", "5x   "), "line 4: '5x' is not a number"),
        (INDEP.replace("0.75", "75"), "line 4: the probability '75' is not between 0 and 1"),
        (INDEP.replace("0.25", "0").replace("0.75", "0"), "line 3: the probabilities of"),
        (INDEP.replace("two", "2nd"), "line 3: the time file has no period '2nd'"),
        (INDEP.replace("two  ", "three"), "is not known until period 'three'"),
        (INDEP.replace("two       0.75", "one 0.75"), "line 4: line 3 has put this datum in"),
        (indep("rhs limit"), "line 3: the right-hand side of row 'limit' is random in 'one'"),
        (indep("last early"), "line 3: row 'early' of period 'two' has an entry in column 'last'"),
        (indep("rhs late", values=(1, 1e30)), "line 4: the right-hand side of row 'late' cannot"),
        (INDEP + "BLOCKS\n BL b two 1\n rhs early 1\n", "has a distribution already, from line 3"),
        (INDEP + SCENARIOS, "line 6: SCENARIOS cannot be mixed"),
        ("BLOCKS\n rhs early 1\n", "line 3: expected BL, a block"),
        (SCENARIOS.replace("SC c b", "SC c d"), "line 8: the parent 'd' is not ROOT or an earlier"),
        (SCENARIOS.replace("SC c", "SC a"), "line 8: scenario 'a' is declared twice"),
        (SCENARIOS.replace("late 12", "early 9"), "line 7: scenario 'b' shares period 'two'"),
        (SCENARIOS.replace("late 11", "late"), "line 4: expected a column or a set"),
    ],
)
def test_a_bad_stoch_file_is_refused_at_its_line(refusal, sections, message):
    text = refusal(sections)
    assert text.startswith("stock.sto")
    assert message in text
