"""The task graph of a factorization.

A task is a range of whole panels, unless one panel alone is too much work. That is cut into
*tiles*: its diagonal block, and bands of the rows below. A tile takes its updates in a fixed order,
a batch to a task, and is then finished. So the bits do not depend on which thread does what.
"""

import numpy as np

from pdq._ldl.supernodal._ranges import split_tree

cimport cython
from libc.limits cimport INT_MAX

from pdq._core._sparse cimport first_from
from pdq._ldl.symbolic._panels cimport FRONTAL, NONE, PULLING, Panel, Panels

cdef enum:
    # Bookkeeping, in the time of a flop: of a panel, an update, and an entry that is moved.
    PER_PANEL = 2000
    PER_UPDATE = 1500
    PER_ENTRY = 12
    # A band of fewer rows would slow the matrix products.
    LEAST_BAND = 128


def factor_work(Panels panels):
    """What each panel takes, in the time of a flop."""
    result = np.empty(panels.count)
    cdef double[::1] work = result
    cdef double below
    cdef int s
    cdef int64_t u
    cdef const Panel* panel
    for s in range(panels.count):
        panel = &panels.panel[s]
        below = panel.height - panel.width
        work[s] = PER_PANEL + _finishing_work(panel, panel.height) * (s < panels.eliminated)
        if panel.method == FRONTAL:
            work[s] += below * below * (panel.width + PER_ENTRY)
        for u in range(panels.update_start[s], panels.update_start[s + 1]):
            work[s] += _update_work(panels, &panels.update[u])
    return result


cdef inline double _finishing_work(const Panel* panel, double rows) noexcept nogil:
    return rows * panel.width * (1.5 * panel.width + PER_ENTRY)


cdef inline double _update_work(Panels panels, const Update* update) noexcept nogil:
    cdef double entries = <double> (update.end - update.begin) * (update.bottom - update.top)
    return PER_UPDATE + entries * (2 * panels.panel[update.source].width + PER_ENTRY)


cdef class FactorTasks:
    def __init__(self, Panels panels, work, double grain, int most_bands):
        """A task has about `grain` of the panels' `work`."""
        cdef const int[::1] start = split_tree(panels, work, grain, grain)
        cdef const double[::1] panel_work = work
        self.task_space, self.update_space = Buffer(), Buffer()
        cdef Builder builder = Builder(self, panels, grain)
        cdef int r, s
        for r in range(start.shape[0] - 1):
            s = start[r]
            is_alone = start[r + 1] == s + 1
            if is_alone and panels.panel[s].method == PULLING and panel_work[s] > grain:
                builder.add_tiles(s, most_bands)
            else:
                builder.add_range(s, start[r + 1], panel_work)
        self.graph = TaskGraph(builder.costs, builder.edges)


@cython.final
cdef class Builder:
    """A panel's rows below its diagonal block are finished by `finisher`, and the tasks after it
    if they are in bands, each of `band` rows.
    """

    cdef FactorTasks tasks
    cdef Panels panels
    cdef double grain
    cdef list costs, edges, latest_successor
    cdef int[::1] finisher, band
    cdef int64_t updates

    def __init__(self, FactorTasks tasks, Panels panels, double grain):
        self.tasks, self.panels, self.grain = tasks, panels, grain
        self.costs, self.edges, self.latest_successor = [], [], []
        self.finisher = np.empty(panels.count, np.int32)
        self.band = np.empty(panels.count, np.int32)

    cdef int add(self, FactorTask task, double cost, int after) except -1:
        cdef int number = len(self.costs)
        self.tasks.task = <FactorTask*> self.tasks.task_space.reserve(number + 1, sizeof(task))
        self.tasks.task[number] = task
        self.costs.append(cost)
        self.latest_successor.append(NONE)
        if after != NONE:
            self.require(after, number)
        return number

    cdef require(self, int earlier, int task):
        if earlier != task and <int> self.latest_successor[earlier] != task:
            self.latest_successor[earlier] = task
            self.edges += (earlier, task)

    cdef require_rows(self, int source, int top, int bottom, int task):
        cdef int band, width = self.panels.panel[source].width, rows = self.band[source]
        for band in range((top - width) // rows, (bottom - 1 - width) // rows + 1):
            self.require(self.finisher[source] + band, task)

    cdef require_sources(self, const Update* update, int task):
        self.require_rows(update.source, update.begin, update.end, task)
        if self.band[update.source] != INT_MAX:
            self.require_rows(update.source, update.top, update.bottom, task)

    cdef add_range(self, int begin, int end, const double[::1] work):
        cdef int s, task
        cdef int64_t u
        cdef double cost = 0
        for s in range(begin, end):
            cost += work[s]
        task = self.add(FactorTask(WHOLE_PANELS, begin, end, 0, 0, 0, 0), cost, NONE)
        self.finisher[begin:end], self.band[begin:end] = task, INT_MAX
        for u in range(self.panels.update_start[begin], self.panels.update_start[end]):
            if self.panels.update[u].source < begin:
                self.require_sources(&self.panels.update[u], task)

    cdef add_tiles(self, int s, int most_bands):
        cdef const Panel* panel = &self.panels.panel[s]
        cdef int below = panel.height - panel.width, top, bottom, diagonal = NONE
        cdef int bands = max(min(below // LEAST_BAND, most_bands), 1)
        self.band[s] = (below // bands + 16) & ~15
        tops = [0, *range(panel.width, panel.height, self.band[s])]
        tiles = list(zip(tops, [*tops[1:], panel.height]))
        cdef double entries = <double> panel.height * panel.width
        load = self.add(FactorTask(LOAD, s, 0, 0, 0, 0, 0), PER_ENTRY * entries, NONE)
        updated = [self.add_batches(s, tile[0], tile[1], load) for tile in tiles]
        for (top, bottom), last in zip(tiles, updated):
            task = self.add(
                FactorTask(FINISH_TILE, s, 0, top, bottom, 0, 0),
                _finishing_work(panel, bottom - top),
                last,
            )
            if diagonal == NONE:
                diagonal = task
            else:
                self.require(diagonal, task)
        self.finisher[s] = diagonal + 1

    cdef int add_batches(self, int s, int top, int bottom, int last) except -1:
        """Tasks that update a tile, one after another. Return the last."""
        cdef int64_t u, first = self.updates
        cdef double held = 0
        self.list_updates(s, top, bottom)
        for u in range(first, self.updates):
            held += _update_work(self.panels, &self.tasks.update[u])
            # The panel just before finishes last, so its update must not hold the others up.
            if u + 1 == self.updates or held >= self.grain or (
                self.tasks.update[u + 1].source == s - 1
            ):
                last = self.add(
                    FactorTask(UPDATE_TILE, s, 0, top, bottom, first, u + 1), held, last
                )
                for first in range(first, u + 1):
                    self.require_sources(&self.tasks.update[first], last)
                first, held = u + 1, 0
        return last

    cdef list_updates(self, int s, int top, int bottom):
        """The parts of the panel's updates that fall in these rows."""
        cdef Panels panels = self.panels
        cdef const int* rows = &panels.row[panels.panel[s].rows]
        cdef const int* source_rows
        cdef Update update
        cdef int64_t u, most = self.updates + panels.update_start[s + 1] - panels.update_start[s]
        self.tasks.update = <Update*> self.tasks.update_space.reserve(most, sizeof(update))
        for u in range(panels.update_start[s], panels.update_start[s + 1]):
            update = panels.update[u]
            source_rows = &panels.row[panels.panel[update.source].rows]
            update.top = first_from(source_rows, update.top, update.bottom, rows[top])
            update.bottom = first_from(source_rows, update.top, update.bottom, rows[bottom - 1] + 1)
            if update.top < update.bottom:
                self.tasks.update[self.updates] = update
                self.updates += 1
