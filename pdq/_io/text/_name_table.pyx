"""Numbers names in order of first appearance, without the GIL and without an object for each."""

cimport cython
from libc.string cimport memcpy

from pdq._io.text._span cimport equal

import os

import numpy as np

from pdq._io.text import limits
from pdq._io.text.growth import grown

SLOT = np.dtype([("hash", np.uint32), ("index", np.int32)])

cdef enum:
    FIRST_CAPACITY = 256

# 2⁶⁴ divided by the golden ratio: multiplying by it spreads near-equal names far apart.
cdef uint64_t SPREAD = 0x9E3779B97F4A7C15ULL


@cython.final
cdef class NameTable:
    """A hash table with linear probing, at most half full.

    Name i is text[starts[i]:starts[i + 1] - 1], followed by a newline. An empty slot has index -1.
    """

    def __cinit__(self, str noun):
        """`noun` says in messages what the names are of."""
        self.noun = noun
        self.max_count = limits.DIMENSION
        self.max_bytes = limits.NAME_BYTES
        # With an unknown seed, no file can choose names that collide.
        self.seed = int.from_bytes(os.urandom(8), "little")
        self.slots = empty_slots(FIRST_CAPACITY)
        self.starts = np.zeros(FIRST_CAPACITY, np.int64)
        self.text = np.empty(FIRST_CAPACITY, np.uint8)

    def lines(self):
        """All the names in order, each followed by a newline."""
        return self.text.base[:self.starts[self.count]].tobytes()

    cdef int32_t find(self, Span name) noexcept nogil:
        """The index of `name`, or -1."""
        return self.slots[self.slot_for(name, self.hash(name))].index

    cdef int32_t intern(self, Span name) except -1 nogil:
        """The index of `name`, which is added if it is new."""
        cdef uint32_t hash = self.hash(name)
        cdef Py_ssize_t slot = self.slot_for(name, hash)
        if self.slots[slot].index >= 0:
            return self.slots[slot].index
        self.store(name)
        self.slots[slot] = Slot(hash, self.count - 1)
        if self.count > self.slots.shape[0] // 2:
            with gil:
                self.grow_slots()
        return self.count - 1

    cdef Span name(self, int32_t index) noexcept nogil:
        """Valid until the next name is added."""
        cdef int64_t start = self.starts[index]
        return Span(&self.text[start], self.starts[index + 1] - start - 1)

    cdef uint32_t hash(self, Span name) noexcept nogil:
        cdef uint64_t word, state = self.seed
        cdef Py_ssize_t i, whole = name.length - name.length % 8
        for i in range(0, whole, 8):
            memcpy(&word, name.start + i, 8)
            # After one round the next word could cancel a flipped top bit, whatever the seed.
            state = mixed(mixed(state ^ word))
        word = 0
        for i in range(whole, name.length):
            word = word << 8 | name.start[i]
        return <uint32_t> mixed(mixed(state ^ word))

    cdef Py_ssize_t slot_for(self, Span name, uint32_t hash) noexcept nogil:
        """The slot that holds `name`, or else the empty one where it belongs."""
        cdef Py_ssize_t mask = self.slots.shape[0] - 1
        cdef Py_ssize_t slot = hash & mask
        while self.slots[slot].index >= 0:
            if self.slots[slot].hash == hash and equal(self.name(self.slots[slot].index), name):
                break
            slot = (slot + 1) & mask
        return slot

    cdef int store(self, Span name) except -1 nogil:
        cdef int64_t start = self.starts[self.count]
        cdef int64_t end = start + name.length + 1
        if self.count == self.max_count:
            with gil:
                raise limits.too_many(f"{self.noun}s", self.max_count)
        if end > self.max_bytes:
            with gil:
                raise limits.too_many(f"bytes of {self.noun} names", self.max_bytes)
        if end > self.text.shape[0] or self.count + 2 > self.starts.shape[0]:
            with gil:
                self.text = grown(self.text.base, end)
                self.starts = grown(self.starts.base, self.count + 2)
        memcpy(&self.text[start], name.start, name.length)
        self.text[end - 1] = c"\n"
        self.count += 1
        self.starts[self.count] = end
        return 0

    cdef int grow_slots(self) except -1:
        cdef Slot[::1] old = self.slots
        cdef Py_ssize_t i, slot, mask = 2 * old.shape[0] - 1
        self.slots = empty_slots(mask + 1)
        for i in range(old.shape[0]):
            if old[i].index >= 0:
                slot = old[i].hash & mask
                while self.slots[slot].index >= 0:
                    slot = (slot + 1) & mask
                self.slots[slot] = old[i]
        return 0


cdef inline uint64_t mixed(uint64_t state) noexcept nogil:
    state *= SPREAD
    return state ^ (state >> 32)


cdef empty_slots(Py_ssize_t count):
    return np.full(2 * count, -1, np.int32).view(SLOT)
