"""Random stochastic programs, as SMPS files and as an equivalent that is built node by node."""

import itertools
import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

import pdq

FORMS = ("INDEP", "BLOCKS", "SCENARIOS")


@dataclass(eq=False)
class Node:
    parent: "Node | None"
    stage: int
    probability: float
    values: dict

    def path(self):
        return [*(self.parent.path() if self.parent else []), self]


class RandomProgram:
    """Data are keyed by the fields that name them in a stoch file, such as ("RHS", "r1_0").

    With `penalty`, two columns of that cost let every row of a later stage be met.
    """

    def __init__(self, seed, form, stages=3, width=4, branches=3, penalty=50.0, skew=1.0):
        self._rng = rng = np.random.default_rng(seed)
        self.form, self._branches, self._skew = form, branches, skew
        self.rows = [[f"r{t}_{i}" for i in range(rng.integers(1, width))] for t in range(stages)]
        self.columns = [[f"x{t}_{j}" for j in range(width)] for t in range(stages)]
        self.kinds = {row: rng.choice(list("LGE")) for rows in self.rows for row in rows}
        self.core, self.random = {}, []
        for stage in range(stages):
            self._fill(stage, penalty)
        self.sources = [self._sources(stage) for stage in range(stages)]
        self.levels = [[Node(None, 0, 1.0, {})]]
        for stage in range(1, stages):
            self.levels.append([c for node in self.levels[-1] for c in self._children(node, stage)])

    def _fill(self, stage, penalty):
        rng, core, own = self._rng, self.core, self.columns[stage]
        known = [column for columns in self.columns[: stage + 1] for column in columns]
        keys = [(column, "cost") for column in own] + [("UP BND", column) for column in own]
        core |= {key: self._drawn(key) for key in keys}
        for row in self.rows[stage]:
            entries = [(column, row) for column in known if column[0] == "x"]
            core |= {key: self._drawn(key) for key in entries if rng.random() < 0.6}
            core["RHS", row] = self._drawn(("RHS", row)) if stage else 0.0
            keys += [*entries, ("RHS", row)]
            if rng.random() < 0.3:
                core["RNG", row] = self._drawn(("RNG", row))
                keys.append(("RNG", row))
            for sign, name in ((1.0, f"p{row}"), (-1.0, f"m{row}")) if stage and penalty else ():
                own.append(name)
                core[name, "cost"], core[name, row] = penalty, sign
        chosen = rng.permutation(len(keys))[: 4 if stage else 0]
        self.random.append([keys[k] for k in chosen])

    def _drawn(self, key):
        return float(self._rng.integers(1, 9) * (1 if key[0] == "UP BND" else self._sign()))

    def _sign(self):
        return self._rng.choice([-0.5, 1.0])

    def _outcomes(self, keys, count):
        shares = self._rng.uniform(0.1, 1, count) ** self._skew
        return [(p, {key: self._drawn(key) for key in keys}) for p in shares / shares.sum()]

    def _sources(self, stage):
        keys = self.random[stage]
        groups = [[key] for key in keys[:2]] if self.form == "INDEP" else [keys[:3], keys[3:]]
        counts = (self._branches, 2)
        return [self._outcomes(group, n) for group, n in zip(groups, counts, strict=False) if group]

    def _children(self, node, stage):
        if self.form == "SCENARIOS":
            count = self._rng.integers(1, 2 * self._branches)
            sources = [self._outcomes(self.random[stage], count)]
        else:
            sources = self.sources[stage]
        for outcomes in itertools.product(*sources):
            values = {key: value for _, part in outcomes for key, value in part.items()}
            yield Node(node, stage, node.probability * math.prod(p for p, _ in outcomes), values)

    def write(self, folder, mode="REPLACE"):
        """Return the stoch file."""
        periods = [f" {x[0]} {r[0]} t{t}" for t, (x, r) in enumerate(self._stages())]
        texts = {
            "cor": self._core_lines(),
            "tim": ["TIME random", "PERIODS", *periods],
            "sto": ["STOCH random", f"{self.form} DISCRETE {mode}", *self._stoch_lines(mode)],
        }
        for suffix, lines in texts.items():
            (folder / f"random.{suffix}").write_text("\n".join([*lines, "ENDATA\n"]))
        return folder / "random.sto"

    def _stages(self):
        return zip(self.columns, self.rows, strict=True)

    def _core_lines(self):
        def records(*names):
            return [
                f" {a} {b} {v}" for name in names for (a, b), v in self.core.items() if a == name
            ]

        rows = [f" {kind} {row}" for row, kind in self.kinds.items()]
        columns = records(*itertools.chain(*self.columns))
        sides = ["RHS", *records("RHS"), "RANGES", *records("RNG"), "BOUNDS", *records("UP BND")]
        return ["NAME random", "ROWS", " N cost", *rows, "COLUMNS", *columns, *sides]

    def _stoch_lines(self, mode):
        def records(values, known=None):
            shift = self.core if mode == "ADD" else {}
            changed = {key: v for key, v in values.items() if (known or {}).get(key) != v}
            return [f" {a} {b} {v - shift.get((a, b), 0.0)}" for (a, b), v in changed.items()]

        if self.form == "SCENARIOS":
            yield from self._scenario_lines(records)
        for stage, sources in enumerate(self.sources if self.form != "SCENARIOS" else ()):
            for number, source in enumerate(sources):
                for k, (p, values) in enumerate(source):
                    if self.form == "INDEP":
                        yield f"{records(values)[0]} t{stage} {p}"
                    else:
                        yield f" BL b{stage}_{number} t{stage} {p}"
                        yield from records(values, source[0][1] if k else None)

    def _scenario_lines(self, records):
        makers = {}
        for number, leaf in enumerate(self.levels[-1]):
            path = leaf.path()
            branch = next(node.stage for node in path[1:] if node not in makers)
            parent, inherited = makers.get(path[branch - 1], ("ROOT", None))
            yield f" SC s{number} {parent} {leaf.probability} t{branch}"
            for node in path[branch:]:
                makers[node] = f"s{number}", path
                yield from records(node.values, inherited and inherited[node.stage].values)

    def equivalent(self):
        nodes = [node for level in self.levels for node in level]
        columns = [(node, name) for node in nodes for name in self.columns[node.stage]]
        rows = [(node, name) for node in nodes for name in self.rows[node.stage]]
        place = {key: j for j, key in enumerate(columns)}
        data = {node: self.core | node.values for node in nodes}
        A = sparse.lil_array((len(rows), len(columns)))
        for i, (node, row) in enumerate(rows):
            for above in node.path():
                for name in self.columns[above.stage]:
                    A[i, place[above, name]] = data[node].get((name, row), 0.0)
        sides = np.array([self._sides(data[node], row) for node, row in rows])
        return pdq.Model(
            c=[node.probability * data[node][name, "cost"] for node, name in columns],
            A=A,
            row_lower=sides[:, 0],
            row_upper=sides[:, 1],
            col_upper=[data[node].get(("UP BND", name), np.inf) for node, name in columns],
        )

    def _sides(self, data, row):
        rhs, width, kind = data["RHS", row], data.get(("RNG", row)), self.kinds[row]
        if kind == "E":
            return sorted((rhs, rhs + (width or 0.0)))
        width = np.inf if width is None else abs(width)
        return (rhs - width, rhs) if kind == "L" else (rhs, rhs + width)


def without_tree(model):
    keys = ("c", "Q", "A", "row_lower", "row_upper", "col_lower", "col_upper", "offset", "maximize")
    return pdq.Model(**{key: getattr(model, key) for key in keys})
