"""How to read a table that comes with nobody there to give `import` its options."""

import re
from typing import TYPE_CHECKING, Literal

from station.config.section import Section, Zone

if TYPE_CHECKING:
    from storage.formats.tables.options import ReadOptions


class TableConfig(Section):
    timezone: Zone | None = None
    """The zone of times that name none."""
    units: Literal["m", "cm", "mm", "ft"] | None = None
    """The unit of levels or heights that name none."""
    column: tuple[str, ...] = ()
    """The column for a role, if its title does not tell, as in ["level=prs"]."""
    where: tuple[str, ...] = ()
    """Take only these rows, as in ["Site=north"]. For ERDDAP, constraints like ['version="A"']."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """The order of day, month and year, where it is ambiguous."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark, where it is ambiguous."""
    duplicates: Literal["first", "last", "mean"] | None = None
    """Which to take of different values at one time."""
    good_flags: tuple[str, ...] = ()
    """The quality flags of the values to keep, where their key is not known, as in ["1", "2"]."""
    null: tuple[str, ...] = ()
    """The codes that stand for a missing value, as in ["-5"]."""
    encoding: str | None = None
    """The text encoding, if it is guessed wrongly."""
    sheet: str | None = None
    """A workbook's sheet, by name or number."""

    def read_options(self) -> "ReadOptions":
        """For one file, keeping what is read of it."""
        from storage.formats.tables.options import ReadOptions, pairs

        plain = self.model_dump(
            include=TableConfig.model_fields.keys() - {"column", "where", "null"}
        )
        columns = pairs(list(self.column), "column", "level=prs")
        where = pairs(list(self.where), "where", "Site=north")
        return ReadOptions(columns=columns, where=where, nulls=self.null, **plain).noting()


def as_keys(message: str, section: str, model: type[Section] = TableConfig) -> str:
    """A reader's message, with each option that it names turned into the section's key."""

    def key(option: re.Match[str]) -> str:
        name = option[1].replace("-", "_")
        known = [each for each in (name, f"{name}_m") if each in model.model_fields]
        return f"{section}.{known[0]}" if known else option[0]

    return re.sub(r"--([a-z][a-z-]*)", key, message)
