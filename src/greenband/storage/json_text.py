"""JSON text to a dictionary, with each mistake named by its place."""

import json
import re
from pathlib import Path
from typing import Any

from greenband.errors import InputError

_SURROGATE = re.compile(rb"\\u[dD][89a-fA-F]")


def parse_object(text: str | bytes, path: Path) -> dict[str, Any]:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        content: dict[str, Any] = {}
        for key, value in pairs:
            if key in content:
                raise InputError(str(path), f"the key '{key}' appears twice", "Keep one.")
            content[key] = value
        return content

    try:
        content = json.loads(text, object_pairs_hook=unique)
        if _SURROGATE.search(text if isinstance(text, bytes) else text.encode()):
            json.dumps(content, ensure_ascii=False).encode()  # only a pair is a character
    except json.JSONDecodeError as error:
        place = f"{path}, line {error.lineno}, column {error.colno}"
        raise InputError(place, f"not JSON ({error.msg})", "Correct it there.") from error
    except UnicodeError as error:
        raise InputError(str(path), "not Unicode text", "Save it as UTF-8.") from error
    except InputError:
        raise
    except ValueError as error:
        raise InputError(str(path), "a number has too many digits", "Correct it.") from error
    except RecursionError as error:
        raise InputError(str(path), "it is nested too deeply", "Check the path.") from error
    if not isinstance(content, dict):
        raise InputError(str(path), "not a JSON object", "It should begin with '{'.")
    return content
