"""How far the numbers of a solution file may lie from those that were rounded to print them."""

import math
from decimal import Decimal

import numpy as np

from pdq._core import Floats

# No solver prints fewer. Shorter numbers were typed or are round, and mean what they say.
_FEWEST_DIGITS = 6
# With so many, printing loses no more than the check allows for arithmetic.
_DIGITS_OF_A_DOUBLE = 16


class Precision:
    """A file is as precise as its longest number, since programs drop zeros at the end."""

    def __init__(self) -> None:
        self.digits = self._decimals = 0
        self._shows_rounding = False

    def note_style(self, digits: int) -> None:
        """The file's style keeps so many significant digits, however round its numbers are."""
        self.digits, self._shows_rounding = max(self.digits, digits), True

    def note(self, numeral: str) -> float:
        """The value of a numeral that Python reads."""
        value = float(numeral)
        if self.digits < _DIGITS_OF_A_DOUBLE and 0 < abs(value) < math.inf:
            _, digits, exponent = Decimal(numeral).as_tuple()
            self.digits = max(self.digits, len(digits))
            self._decimals = max(self._decimals, -int(exponent))
            self._shows_rounding |= any(digits[_FEWEST_DIGITS - 1 :])
        return value

    @property
    def is_rounded(self) -> bool:
        return self._shows_rounding and self.digits < _DIGITS_OF_A_DOUBLE

    @property
    def relative_error(self) -> float:
        return 5 * 10.0**-self.digits

    def errors(self, values: Floats) -> Floats:
        """Half a unit in each one's last place, whether the style counts digits or decimals."""
        unit = 10.0 ** (np.floor(np.log10(np.abs(values))) + 1 - self.digits)
        finest = 10.0**-self._decimals if self._decimals >= _FEWEST_DIGITS else 0.0
        errors: Floats = np.maximum(unit, finest) / 2
        return errors
