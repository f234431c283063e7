"""The user's answers to what a file leaves ambiguous."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from storage.errors import InputError
from storage.formats.tables.dates import DATE_ORDERS
from storage.formats.tables.reading import Reading
from storage.formats.tables.titles import unit_given

MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}
DUPLICATES = ("first", "last", "mean")

Pairs = tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class ReadOptions:
    """How to read a file where it does not say. Each is the command-line option of its name.

    Args:
        timezone: The zone of times that name none, such as "Asia/Taipei" or "+08:00".
        encoding: Such as `big5` or `cp1252`.
        date_order: `dmy`, `mdy` or `ymd`.
        decimal: `point` or `comma`.
        columns: Pairs of a role, such as "level", and a column's title or its number from 1.
        where: Pairs of a column and a value that its rows must have.
        sheet: A worksheet's name or number, or "all".
        units: The unit of lengths that name none.
        duplicates: `first`, `last` or `mean`, for rows of one time.
        site: A point of the station in its own system, which coordinates are checked against.
        camera: The place that CoastSnap's coordinates count from.
        account: It is set by `noting`.
        good_flags: The quality flags of the values to keep, such as ("1", "2").
        nulls: The codes that stand for a missing value, or ("none",).

    Raises:
        InputError: A value is none of those allowed.
    """

    timezone: str | None = None
    encoding: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    columns: Pairs = ()
    where: Pairs = ()
    sheet: str | None = None
    units: str | None = None
    duplicates: str | None = None
    site: tuple[float, float] | None = field(default=None, compare=False, repr=False)
    camera: tuple[float, float] | None = field(default=None, compare=False, repr=False)
    account: Reading | None = field(default=None, compare=False, repr=False)
    good_flags: tuple[str, ...] = ()
    nulls: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.date_order and self.date_order.lower() not in DATE_ORDERS:
            raise InputError(f"--date-order cannot be {self.date_order!r}; use dmy, mdy or ymd")
        if self.decimal and self.decimal.lower() not in MARKS:
            raise InputError(f"--decimal cannot be {self.decimal!r}; use point or comma")
        if self.duplicates and self.duplicates not in DUPLICATES:
            raise InputError(f"--duplicates cannot be {self.duplicates!r}; use first, last or mean")
        if self.units:
            unit_given(self.units)

    @property
    def reading(self) -> Reading:
        """Where readers note what they understood. It is kept only after `noting`."""
        return self.account or Reading()

    def noting(self) -> "ReadOptions":
        """The same options, keeping their `reading`. Use them for one file."""
        return self if self.account else replace(self, account=Reading())

    def named(self, role: str) -> list[str]:
        """The columns that were given for a role."""
        return [name for given, name in self.columns if given.casefold() == role]


NO_OPTIONS = ReadOptions()


def pairs(texts: Iterable[str] | None, option: str, example: str) -> Pairs:
    """The values of an option that is written NAME=VALUE."""
    found = []
    for text in texts or ():
        name, equals, value = text.partition("=")
        if not equals or not name.strip():
            raise InputError(f"{option} {text!r} needs two parts; write it like {option} {example}")
        found.append((name.strip(), value.strip()))
    return tuple(found)
