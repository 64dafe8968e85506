"""Where each table and roster comes from: a file that is named, or a sheet that is handed over."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from wardplan.compiler.lowering import conversions
from wardplan.compiler.lowering.values import Items, Value
from wardplan.compiler.program import Module, Program
from wardplan.compiler.reading.rosters import read_grid
from wardplan.compiler.reading.sheets import Sheet, read_sheet
from wardplan.dsl import syntax


class Sources:
    """`supplied` sheets stand in for the files of the tables and rosters with their names."""

    def __init__(
        self,
        program: Program,
        constant: Callable[[syntax.Expression, Module], Value],
        supplied: Mapping[str, Sheet],
    ) -> None:
        self._program, self._constant, self._supplied = program, constant, supplied

    def named(self, node: syntax.Table | syntax.Roster, module: Module) -> Sheet:
        """Read a table, or a roster that is data."""
        if node.name.text in self._supplied:
            return self._supplied[node.name.text]
        read = read_sheet if isinstance(node, syntax.Table) else read_grid
        return read(
            module.folder / self._text(node.source.file, module, "a file's name"), node.span
        )

    def optional(self, node: syntax.History | syntax.Pins, module: Module) -> Sheet | None:
        """Read a history or some pins. A name that is empty stands for none."""
        name = self._text(node.source.file, module, "a file's name")
        return read_grid(module.folder / name, node.span) if name else None

    def _text(self, node: syntax.Expression, module: Module, what: str) -> str:
        value = self._constant(node, module)
        if not isinstance(value, Items) or not value.table.text:
            raise conversions.mismatch(value, what, node.span, "put it in quotes")
        return value.table.labels[int(value.index[0])]
