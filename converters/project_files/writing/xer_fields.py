"""Our figures in P6's user-defined activity fields, since an XER file has no baseline slots."""

from collections.abc import Collection
from datetime import datetime

from ..bridge.custom_fields import PREFIX, TEXT_LENGTH
from ..source.xer_tables import Xer, XerRow, XerTable, format_date
from .figures import FieldValues

_TYPE_COLUMNS = (
    "udf_type_id",
    "table_name",
    "udf_type_name",
    "udf_type_label",
    "logical_data_type",
    "super_flag",
)
_VALUE_COLUMNS = ("udf_type_id", "fk_id", "proj_id", "udf_date", "udf_text", "udf_number")


class UserFields:
    """Fields of an earlier run are used again. Call `finish` after the last `replace`."""

    def __init__(self, xer: Xer) -> None:
        self._xer = xer
        self._types = xer.ensure(XerTable("UDFTYPE", list(_TYPE_COLUMNS)), before="PROJECT")
        self._values = xer.ensure(XerTable("UDFVALUE", list(_VALUE_COLUMNS)))
        self._ours = {
            row["udf_type_label"]: row["udf_type_id"]
            for row in self._types.rows()
            if row["table_name"] == "TASK" and row["udf_type_label"].startswith(PREFIX)
        }
        own = set(self._ours.values())
        self._earlier: dict[str, dict[str, tuple[int, str]]] = {}
        for index, row in enumerate(self._values.rows()):
            if row["udf_type_id"] in own:
                cells = self._earlier.setdefault(row["fk_id"], {})
                cells[row["udf_type_id"]] = index, row.get("udf_text", "")
        self._stale: set[int] = set()

    def text(self, activity: XerRow, name: str) -> str:
        """What an earlier run left in a text field."""
        cells = self._earlier.get(activity["task_id"], {})
        return cells.get(self._ours.get(name, ""), (0, ""))[1]

    def replace(self, activity: XerRow, figures: FieldValues, keep: Collection[str] = ()) -> None:
        """Put these in place of an earlier run's, but for the fields to `keep`."""
        kept = {self._ours.get(name) for name in keep}
        earlier = self._earlier.get(activity["task_id"], {})
        self._stale.update(index for key, (index, _) in earlier.items() if key not in kept)
        for name, value in figures.items():
            if isinstance(value, datetime):
                kind = "FT_START_DATE" if name.endswith("start") else "FT_END_DATE"
                cell = {"udf_date": format_date(value)}
            elif isinstance(value, str):
                kind, cell = "FT_TEXT", {"udf_text": value[:TEXT_LENGTH].replace('"', '""')}
            elif value is not None:
                kind, cell = (
                    "FT_FLOAT_2_DECIMALS",
                    {"udf_number": self._xer.format_number(value, ".2f")},
                )
            else:
                continue
            owner = {"fk_id": activity["task_id"], "proj_id": activity["proj_id"]}
            self._values.append({"udf_type_id": self._type(name, kind)} | owner | cell)

    def finish(self) -> None:
        self._values.remove(self._stale)

    def _type(self, name: str, kind: str) -> str:
        if name not in self._ours:
            key = self._ours[name] = str(self._types.next_key("udf_type_id"))
            cells = key, "TASK", f"user_field_{key}", name, kind, "N"
            self._types.append(dict(zip(_TYPE_COLUMNS, cells, strict=True)))
        return self._ours[name]
