"""The task graph of a solve.

A *step* is a range of panels, or a part of a large one: its triangle, or a band of the rows below.
The vector has a *slot* for each later row that a step touches, after its own entries. Going
forward, a step sums into its own slots, and first collects from those that stand for its columns.
So no two threads write one place. Task t takes step t forward, and the last but t takes it back.
The columns that are not eliminated make one last step, which only collects.
"""

import numpy as np

from pdq._ldl.supernodal._ranges import split_tree

from pdq._ldl.symbolic._panels cimport NONE, PARCEL, PULLING, Panel, Panels

cdef enum:
    # A panel's bookkeeping takes as long as this many entries.
    PER_PANEL = 25
    # A band of fewer rows would be read from memory too slowly.
    LEAST_BAND = 128


def solve_work(Panels panels):
    """What each panel takes, in the time of an entry."""
    result = np.empty(panels.count)
    cdef double[::1] work = result
    cdef int s
    for s in range(panels.count):
        work[s] = PER_PANEL + <double> panels.panel[s].height * (panels.panel[s].width + 1)
    return result


cdef class SolveTasks:
    """`target` lists where each panel's rows below are in the vector, one panel after another."""

    def __init__(self, Panels panels, work, double grain, double band_grain):
        """A panel with more than `band_grain` of the `work` is cut into parts of that size."""
        cdef int s
        cdef const Panel* panel
        self.shape = <Shape*> panels.allocate(panels.count * sizeof(Shape))
        for s in range(panels.count):
            panel = &panels.panel[s]
            self.shape[s] = Shape(panel.values, panel.width, panel.height if panel.width else 0)
        steps, costs = _steps(panels, split_tree(panels, work, grain, band_grain), work, band_grain)
        self.count = len(steps)
        self.step = <Step*> panels.allocate(self.count * sizeof(Step))
        for s in range(self.count):
            self.step[s] = _step(panels, steps[s])
        _give_slots(self, panels)
        edges = _list_incoming(self, panels)
        last = 2 * self.count - 1
        edges += [last - task for task in reversed(edges)]
        edges += [task for s in range(self.count) for task in (s, last - s)]
        self.graph = TaskGraph(costs + costs[::-1], edges) if self.count > 1 else None


cdef tuple _steps(Panels panels, const int[::1] start, const double[::1] work, double band_grain):
    """Each step as (part, panel, end, top, bottom, bands), and the steps' costs."""
    cdef int r, s, rows
    cdef const Panel* panel
    cdef double cost
    steps, costs = [], []
    for r in range(start.shape[0] - 1):
        s = start[r]
        if s == panels.eliminated < panels.count:
            steps.append((KEPT, s, panels.count, 0, 0, 0))
            costs.append(PER_PANEL)
            break
        if start[r + 1] == s + 1 and panels.panel[s].method == PULLING and work[s] > band_grain:
            panel = &panels.panel[s]
            rows = max(<int> LEAST_BAND, <int> min(band_grain / panel.width, panel.height))
            # The next panel waits for the first band, so that is no taller than it must be.
            tops = [panel.width, *range(panel.width + max(panel.width, 16), panel.height, rows)]
            bands = [each for each in zip(tops, [*tops[1:], panel.height]) if each[0] < each[1]]
            steps.append((TRIANGLE, s, s + 1, 0, 0, len(bands)))
            steps += [(BAND, s, s + 1, top, bottom, 0) for top, bottom in bands]
            costs.append(panel.width * panel.width)
            costs += [panel.width * (bottom - top) for top, bottom in bands]
        else:
            cost = 0
            for s in range(start[r], start[r + 1]):
                cost += work[s]
            steps.append((PANELS, start[r], start[r + 1], 0, 0, 0))
            costs.append(cost)
    return steps, costs


cdef Step _step(Panels panels, tuple fields):
    cdef Step step
    step.part, step.panel, step.end, step.top, step.bottom, step.bands = fields
    step.first_column = panels.panel[step.panel].first if step.panel < panels.count else 0
    step.last_column = panels.panel[step.end].first if step.end < panels.count else panels.size
    return step


cdef _give_slots(SolveTasks self, Panels panels):
    cdef int64_t targets = 0, most = 0
    cdef int t, s, i, row
    cdef Step* step
    cdef const Panel* panel
    for s in range(panels.count):
        most += self.shape[s].height
    # Only the parts that are filled cost memory.
    self.target, self.slot_row = np.empty(most + 1, np.int32), np.empty(most + 1, np.int32)
    cdef int[::1] slot_of = np.empty(panels.size, np.int32)
    slot_of[:] = NONE
    for t in range(self.count):
        step = &self.step[t]
        step.first_slot, step.first_target = self.slots, targets
        for s in range(step.panel, step.panel if step.part in (TRIANGLE, KEPT) else step.end):
            panel = &panels.panel[s]
            if panel.method == PARCEL:
                continue
            for i in range(max(panel.width, step.top), step.bottom or panel.height):
                row = panels.row[panel.rows + i]
                if row >= step.last_column:
                    if slot_of[row] < step.first_slot:
                        slot_of[row], self.slot_row[self.slots] = self.slots, row
                        self.slots += 1
                    row = panels.size + slot_of[row]
                self.target[targets] = row
                targets += step.part == PANELS
        step.last_slot, step.last_target = self.slots, targets


cdef list _list_incoming(SolveTasks self, Panels panels):
    """List the slots by the step that collects them. Return the forward edges."""
    cdef int[::1] step_of = np.empty(panels.count, np.int32)
    cdef int[::1] cursor = np.zeros(self.count + 2, np.int32)
    cdef int[::1] latest = np.empty(self.count, np.int32)
    latest[:] = NONE
    cdef int t, slot, collector
    edges = []
    for t in range(self.count):
        if self.step[t].part != BAND:
            step_of[self.step[t].panel:self.step[t].end] = t
        edges += [task for band in range(self.step[t].bands) for task in (t, t + band + 1)]
    for slot in range(self.slots):
        cursor[step_of[panels.panel_of[self.slot_row[slot]]] + 2] += 1
    for t in range(self.count):
        cursor[t + 2] += cursor[t + 1]
    self.incoming = np.empty(self.slots, np.int32)
    for t in range(self.count):
        for slot in range(self.step[t].first_slot, self.step[t].last_slot):
            collector = step_of[panels.panel_of[self.slot_row[slot]]]
            self.incoming[cursor[collector + 1]] = slot
            cursor[collector + 1] += 1
            if latest[collector] != t:
                latest[collector] = t
                edges += (t, collector)
    self.incoming_start = cursor
    return edges
