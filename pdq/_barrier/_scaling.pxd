cpdef double power_of_two_near(double value) noexcept nogil
