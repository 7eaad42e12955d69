"""The command line as it was typed."""

import shlex
from dataclasses import dataclass


@dataclass(frozen=True)
class Invocation:
    arguments: tuple[str, ...]

    @property
    def own_arguments(self) -> tuple[str, ...]:
        """Typer would take what follows `--` for the study's name."""
        starts_workflow = self.arguments[:1] in (("run",), ("compare",))
        if starts_workflow and "--" in self.arguments:
            return self.arguments[: self.arguments.index("--")]
        return self.arguments

    @property
    def snakemake_options(self) -> tuple[str, ...]:
        return self.arguments[len(self.own_arguments) + 1 :]

    def __str__(self) -> str:
        # A path need not be valid Unicode, and this is saved as such.
        return shlex.join(["greenband", *self.arguments]).encode(errors="replace").decode()
