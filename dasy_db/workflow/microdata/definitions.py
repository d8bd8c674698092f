"""Short definitions that turn raw survey columns into counts, such as `persons: AGEP >= 65`."""

import operator
import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from dasy_db.errors import InputError
from dasy_db.numerics.nnls import Floats

_NUMBER = r"-?\d+(?:\.\d+)?"
_TERM = re.compile(rf"(\w+)(?:\s*(<=|>=|!=|==?|<|>|\bin\b)\s*({_NUMBER}(?:\s*,\s*{_NUMBER})*))?")
_TESTS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


@dataclass(frozen=True)
class Definition:
    """A product of terms, of a household or summed over its persons. A blank meets no test."""

    of_persons: bool
    is_any: bool
    terms: list[tuple[str, str | None, list[float]]]

    @classmethod
    def parse(cls, name: str, text: str) -> "Definition":
        scope, _, rest = text.strip().rpartition(":")
        written = [] if rest.strip() == "all" else re.split(r"\s+and\s+", rest.strip())
        found = [term for term in map(_TERM.fullmatch, written) if term]
        terms = [(m[1], m[2], [float(n) for n in m[3].split(",")] if m[3] else []) for m in found]
        if (
            scope not in ("", "persons", "any person")
            or len(terms) < len(written)
            or any(len(numbers) > 1 and test != "in" for _, test, numbers in terms)
        ):
            raise InputError(
                f'The definition of {name}, "{text}", cannot be read. Write it like "all", "NP", '
                '"TEN in 1, 2 and VEH = 0", "persons: AGEP >= 65" or "any person: DIS = 1".'
            )
        return cls(bool(scope), scope == "any person", terms)

    @property
    def columns(self) -> list[str]:
        return [column for column, _, _ in self.terms]

    def evaluate(self, columns: Mapping[str, Floats], rows: int) -> Floats:
        result = np.ones(rows)
        for column, test, numbers in self.terms:
            values = columns[column]
            if not test:
                result *= np.nan_to_num(values)
            elif test in _TESTS:
                result *= _TESTS[test](values, numbers[0])
            else:
                result *= (np.isin(values, numbers) != (test == "!=")) & ~np.isnan(values)
        return result
