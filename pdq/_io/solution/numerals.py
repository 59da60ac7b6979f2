"""Numbers as spreadsheets export them: with a decimal point or comma, and perhaps in groups."""

import re
from collections.abc import Callable, Sequence

from pdq._io.solution.text import is_number, shown
from pdq._io.text import Fault

_SPACING = " \xa0\u202f'’"


class _Convention:
    def __init__(self, decimal: str, grouping: str) -> None:
        self._grouped = re.compile(
            rf"\D?[1-9]\d{{0,2}}([{grouping}{_SPACING}])\d{{3}}(\1\d{{3}})*+([{decimal}]\d*+)?"
        )
        self._ungrouping = str.maketrans(decimal, ".", grouping + _SPACING)
        self._decimal, self._grouping = decimal, grouping

    def plain(self, text: str) -> str:
        """With a decimal point and no groups; or empty, if the text breaks this convention."""
        if self._grouped.fullmatch(text):
            return text.translate(self._ungrouping)
        return "" if self._grouping in text else text.replace(self._decimal, ".")

    def fits(self, text: str) -> bool:
        return is_number(self.plain(text))

    def numeral(self, text: str, line: int) -> str:
        if not self.fits(text):
            why = " as the rest of the file writes them" if is_number(text) else ""
            raise Fault(f"{shown(text)} is not a number{why}", line)
        return self.plain(text)


_POINT, _COMMA = _Convention(".", ","), _Convention(",", ".")


def numeral_reader(cells: Sequence[tuple[int, str]], delimiter: str) -> Callable[[str, int], str]:
    """One convention holds for all the `cells` of a file. Each comes with its line.

    Raises:
        Fault: Both would, and they give different numbers.
    """
    with_commas = [(line, text) for line, text in cells if "," in text]
    if not with_commas:
        return _POINT.numeral
    point, comma = (sum(it.fits(text) for _, text in cells) for it in (_POINT, _COMMA))
    # Spreadsheets separate with semicolons just where the comma is the decimal mark.
    if point == comma == len(cells) and delimiter != ";":
        line, text = with_commas[0]
        raise Fault(f"the comma in {shown(text)} may mark decimals or thousands", line)
    return _POINT.numeral if point > comma else _COMMA.numeral
