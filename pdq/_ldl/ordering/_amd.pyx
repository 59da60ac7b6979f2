"""Approximate minimum degree (Amestoy, Davis and Duff), on a quotient graph.

An eliminated node becomes an *element*: the clique of its remaining neighbours, its *boundary*.
A *variable* lists its elements, then the variables that it still touches directly. Variables
with equal lists merge, and `weight` counts the nodes that each stands for.

A variable's score is its degree, less credit for the neighbours that are adjacent already and for
its weight (after Rothberg and Eisenstat). On LPs that saves about a seventh of the flops.
"""

import numpy as np

cimport cython
from libc.math cimport sqrt
from libc.stdint cimport int64_t

from pdq._ldl.symbolic._graph cimport Graph
from pdq._runtime._stopper cimport Stopper
from pdq._runtime.pointers cimport indices

cdef enum:
    NONE = -1
    ABSORBED = 0  # the stamp of an element that lies inside a later one
    UPDATES_PER_POLL = 512
    BUCKETS_PER_DEGREE = 4  # fill scores fall between whole degrees

cdef struct Node:
    int64_t start  # of its list in the pool
    int64_t stamp  # less the current `era`: an element's weight outside the pivot's boundary
    int length
    int elements  # how many of a variable's entries are elements
    int degree  # a bound on a variable's outside weight; the weight of an element's boundary
    int bucket
    int next
    int previous
    int follower  # the chain of nodes that are eliminated with this one
    int last_follower


def minimum_degree(Graph graph, int dense_degree, Stopper stopper, rounds=None):
    """Return the nodes in elimination order. Those of more than `dense_degree` go last.

    The others go in the order of their `rounds`, if those are given. They count from 0.
    """
    cdef QuotientGraph quotient = QuotientGraph(graph, dense_degree, rounds)
    with nogil:
        quotient.eliminate_all(stopper)
    stopper.check()
    return np.asarray(quotient.order)


@cython.final
cdef class QuotientGraph:
    cdef int size, ordered, remaining, lowest_bucket
    cdef int64_t pool_used, pool_size, era
    cdef object storage
    cdef Node* nodes
    cdef int* pool
    # Zero for an element or a merged node; negated while in the pivot's boundary.
    cdef int* weight
    cdef int[::1] order, bucket_head, hash_head
    # Only the variables of the current round are in the buckets. NULL if there is one round.
    cdef const int* rounds
    cdef int current_round, queued

    def __init__(self, Graph graph, int dense_degree, rounds):
        cdef int size = graph.size
        self.rounds = NULL if rounds is None else indices(rounds)
        self.size, self.era = size, 2
        self.pool_used = graph.start[size]
        self.pool_size = self.pool_used + self.pool_used // 2 + 4 * <int64_t> size + 1
        pool, weight = np.empty(self.pool_size, np.int32), np.ones(size, np.int32)
        pool[:self.pool_used] = graph.neighbour[:self.pool_used]
        cdef unsigned char[::1] nodes = np.empty((size + 1) * sizeof(Node), np.uint8)
        self.storage = (pool, weight, nodes)
        self.pool, self.weight, self.nodes = indices(pool), indices(weight), <Node*> &nodes[0]
        self.order = np.empty(size, np.int32)
        self.bucket_head = np.empty(BUCKETS_PER_DEGREE * <int64_t> size + 1, np.int32)
        self.hash_head = np.empty(size, np.int32)
        with nogil:
            self.bucket_head[:] = NONE
            self.hash_head[:] = NONE
            self.load(graph, dense_degree)

    cdef void load(self, Graph graph, int dense_degree) noexcept nogil:
        cdef int i, length
        cdef int64_t p
        self.remaining = self.size
        for i in range(self.size):
            length = <int> (graph.start[i + 1] - graph.start[i])
            self.nodes[i] = Node(graph.start[i], 1, length, 0, length, 0, NONE, NONE, NONE, i)
        for i in range(self.size):
            if self.nodes[i].length > dense_degree:
                self.remaining -= 1
                self.order[self.remaining] = i
                self.weight[i] = self.nodes[i].length = 0
                for p in range(graph.start[i], graph.start[i + 1]):
                    self.nodes[graph.neighbour[p]].degree -= 1
        self.open_round(0)

    cdef void open_round(self, int number) noexcept nogil:
        cdef int i
        self.current_round = number
        for i in range(self.size):
            if self.weight[i]:
                self.enqueue(i, 0)

    cdef inline bint must_wait(self, int i) noexcept nogil:
        return self.rounds != NULL and self.rounds[i] != self.current_round

    cdef void eliminate_all(self, Stopper stopper) noexcept nogil:
        cdef int pivot, since_poll = 0
        while self.remaining > 0:
            if since_poll >= UPDATES_PER_POLL:
                since_poll = 0
                if stopper.poll():
                    return
            while self.queued == 0:
                self.open_round(self.current_round + 1)
            while self.bucket_head[self.lowest_bucket] == NONE:
                self.lowest_bucket += 1
            pivot = self.bucket_head[self.lowest_bucket]
            self.dequeue(pivot)
            self.emit(pivot, self.weight[pivot])
            self.form_element(pivot)
            since_poll += 1 + self.nodes[pivot].length
            self.measure_elements(pivot)
            self.update_boundary(pivot)
            self.era += self.size + 1
            self.merge_indistinguishable(pivot)
            self.requeue_boundary(pivot)

    cdef inline void enqueue(self, int i, int clique) noexcept nogil:
        """`clique` is the weight of i's neighbours that are known to be adjacent already."""
        if self.must_wait(i):
            return
        self.queued += 1
        cdef Node* node = &self.nodes[i]
        cdef double fill = <double> node.degree * node.degree - <double> clique * clique
        node.bucket = <int> (BUCKETS_PER_DEGREE * sqrt(fill / sqrt(self.weight[i])))
        node.previous, node.next = NONE, self.bucket_head[node.bucket]
        if node.next != NONE:
            self.nodes[node.next].previous = i
        self.bucket_head[node.bucket] = i
        self.lowest_bucket = min(self.lowest_bucket, node.bucket)

    cdef inline void dequeue(self, int i) noexcept nogil:
        if self.must_wait(i):
            return
        self.queued -= 1
        cdef Node* node = &self.nodes[i]
        if node.next != NONE:
            self.nodes[node.next].previous = node.previous
        if node.previous != NONE:
            self.nodes[node.previous].next = node.next
        else:
            self.bucket_head[node.bucket] = node.next

    cdef inline void emit(self, int i, int weight) noexcept nogil:
        """Append variable i and its followers to the order."""
        self.remaining -= weight
        self.weight[i] = 0
        while i != NONE:
            self.order[self.ordered] = i
            self.ordered += 1
            i = self.nodes[i].follower

    cdef void form_element(self, int pivot) noexcept nogil:
        """Give the pivot its boundary, at the pool's end, absorbing the elements around it."""
        if self.pool_used + self.size > self.pool_size:
            self.compact()
        cdef Node* node = &self.nodes[pivot]
        cdef Node* element
        cdef int64_t p, boundary = self.pool_used
        cdef int weight = 0
        for p in range(node.start, node.start + node.elements):
            element = &self.nodes[self.pool[p]]
            weight += self.gather(element.start, element.length)
            element.stamp, element.length = ABSORBED, 0
        weight += self.gather(node.start + node.elements, node.length - node.elements)
        node.start, node.length, node.degree = boundary, <int> (self.pool_used - boundary), weight

    cdef inline int gather(self, int64_t start, int length) noexcept nogil:
        cdef int64_t p
        cdef int i, total = 0
        for p in range(start, start + length):
            i = self.pool[p]
            if self.weight[i] > 0:
                total += self.weight[i]
                self.weight[i] = -self.weight[i]
                self.pool[self.pool_used] = i
                self.pool_used += 1
                self.dequeue(i)
        return total

    cdef void measure_elements(self, int pivot) noexcept nogil:
        """Stamp each element that meets the pivot's boundary with its weight outside it."""
        cdef Node* nodes = self.nodes
        cdef Node* element
        cdef const int* boundary = self.pool + nodes[pivot].start
        cdef const int* entries
        cdef int64_t era = self.era, stamp
        cdef int k, p, i, inside
        for k in range(nodes[pivot].length):
            i = boundary[k]
            inside, entries = -self.weight[i], self.pool + nodes[i].start
            for p in range(nodes[i].elements):
                element = &nodes[entries[p]]
                stamp = element.stamp
                if stamp != ABSORBED:
                    element.stamp = (stamp if stamp >= era else era + element.degree) - inside

    cdef void update_boundary(self, int pivot) noexcept nogil:
        cdef int k, i
        for k in range(self.nodes[pivot].length):
            i = self.pool[self.nodes[pivot].start + k]
            if not self.update_variable(i, pivot):
                # It touches nothing outside the boundary, so eliminating it now adds no fill.
                self.nodes[pivot].degree += self.weight[i]
                self.nodes[i].length = 0
                self.emit(i, -self.weight[i])

    cdef inline bint update_variable(self, int i, int pivot) noexcept nogil:
        """Prune i's list, add the pivot, and file i by hash. False if nothing else is left."""
        cdef Node* node = &self.nodes[i]
        cdef int* entries = self.pool + node.start
        cdef const int* weight = self.weight
        cdef int64_t outside, degree = 0
        cdef unsigned int digest = 0
        cdef int p, entry, elements, kept = 0, length = node.length
        cdef bint alive
        for p in range(node.elements):
            entry = entries[p]
            outside = self.nodes[entry].stamp - self.era
            if outside > 0:
                degree += outside
                digest += entry
                entries[kept] = entry
                kept += 1
            else:
                self.nodes[entry].stamp, self.nodes[entry].length = ABSORBED, 0
        elements = kept
        for p in range(node.elements, length):
            entry = entries[p]
            alive = weight[entry] > 0
            degree += weight[entry] * alive
            digest += entry * alive
            entries[kept] = entry
            kept += alive
        if kept == 0 and not self.must_wait(i):
            return False
        # The list lost the pivot or an absorbed element, so there is room for one more.
        entries[kept] = entries[elements]
        entries[elements] = entries[0]
        entries[0] = pivot
        node.elements, node.length = elements + 1, kept + 1
        node.degree = <int> min(degree, node.degree)
        node.bucket = digest % <unsigned int> self.size
        node.next = self.hash_head[node.bucket]
        self.hash_head[node.bucket] = i
        return True

    cdef void merge_indistinguishable(self, int pivot) noexcept nogil:
        cdef int k, i, bucket
        for k in range(self.nodes[pivot].length):
            i = self.pool[self.nodes[pivot].start + k]
            if self.weight[i] == 0:
                continue
            bucket = self.nodes[i].bucket
            i = self.hash_head[bucket]
            self.hash_head[bucket] = NONE
            while i != NONE and self.nodes[i].next != NONE:
                self.absorb_duplicates_of(i)
                i = self.nodes[i].next

    cdef void absorb_duplicates_of(self, int i) noexcept nogil:
        """Merge into i each later variable of its hash chain that has the same list."""
        cdef Node* node = &self.nodes[i]
        cdef Node* other
        cdef int64_t p
        cdef int before = i, j = node.next
        cdef bint is_alike
        for p in range(node.start + 1, node.start + node.length):
            self.nodes[self.pool[p]].stamp = self.era
        while j != NONE:
            other = &self.nodes[j]
            is_alike = other.length == node.length and (
                self.rounds == NULL or self.rounds[i] == self.rounds[j]
            )
            if is_alike and self.is_all_stamped(other):
                self.weight[i] += self.weight[j]
                self.weight[j] = other.length = 0
                self.nodes[node.last_follower].follower = j
                node.last_follower = other.last_follower
                self.nodes[before].next = other.next
            else:
                before = j
            j = other.next
        self.era += 1

    cdef inline bint is_all_stamped(self, Node* node) noexcept nogil:
        cdef int64_t p
        for p in range(node.start + 1, node.start + node.length):
            if self.nodes[self.pool[p]].stamp != self.era:
                return False
        return True

    cdef void requeue_boundary(self, int pivot) noexcept nogil:
        cdef Node* element = &self.nodes[pivot]
        cdef int* boundary = self.pool + element.start
        cdef int k, i, clique, kept = 0
        for k in range(element.length):
            i = boundary[k]
            if self.weight[i] == 0:
                continue
            self.weight[i] = -self.weight[i]
            clique = element.degree - self.weight[i]
            self.nodes[i].degree = min(
                self.nodes[i].degree + clique, self.remaining - self.weight[i]
            )
            self.enqueue(i, clique)
            boundary[kept] = i
            kept += 1
        element.length, element.stamp = kept, 1
        self.pool_used = element.start + kept

    cdef void compact(self) noexcept nogil:
        """Close the gaps in the pool. Each live list is found by a mark on its first entry."""
        cdef int i, k, first
        cdef int64_t source = 0, target = 0
        cdef Node* node
        for i in range(self.size):
            node = &self.nodes[i]
            if node.length > 0:
                first = self.pool[node.start]
                self.pool[node.start] = -1 - i
                node.start = first
        while source < self.pool_used:
            if self.pool[source] >= 0:
                source += 1
                continue
            node = &self.nodes[-1 - self.pool[source]]
            self.pool[source] = <int> node.start
            node.start = target
            for k in range(node.length):
                self.pool[target + k] = self.pool[source + k]
            source += node.length
            target += node.length
        self.pool_used = target
