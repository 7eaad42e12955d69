"""`python -m snakemake`, with less time spent on starting: it starts for every round of a study."""

import gc
import sys
from importlib import import_module
from types import ModuleType
from typing import Any


def import_on_first_use(name: str) -> None:
    """importlib's LazyLoader would not do: a plain `import name` sets it off."""
    stand_in = ModuleType(name)

    def load(attribute: str) -> Any:
        if attribute == "__file__":  # `inspect` asks this of every module
            raise AttributeError(attribute)
        if sys.modules.get(name) is stand_in:
            del sys.modules[name]
        return getattr(import_module(name), attribute)

    vars(stand_in)["__getattr__"] = load
    sys.modules.setdefault(name, stand_in)


if __name__ == "__main__":
    gc.disable()  # imports leave no garbage; `snakefile.open_study` turns it on again
    import_on_first_use("requests")  # which only a remote file needs
    import_module("snakemake.cli").main()
