"""Where the real streets are. They are not part of the project; tests skip without them."""

import os
from pathlib import Path

DATA = Path(os.environ.get("GREENBAND_DATA") or Path(__file__).parents[2] / "shared" / "data")
