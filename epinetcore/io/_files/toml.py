"""TOML, with advice on its commonest mistakes."""

import re
import tomllib
from typing import Any


def parsed_toml(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        hint = "; write a path with / or in 'single quotes'" * ("\\" in text)
        hint += '; put a key such as "65+" in quotes' * bool(re.search(r"(\d\+|<\d+) *=", text))
        raise ValueError(f"{error}{hint}") from None
    except RecursionError:
        raise ValueError("its values are nested too deeply") from None
