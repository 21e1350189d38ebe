"""Policies and options as a warning writes them."""

import json
import shlex
from collections.abc import Mapping
from typing import Any

from optimaint.protocol import Decision
from optimaint.results.names import decision_name, decision_value


def spoken(decision: Decision, value: float) -> str:
    """As in `seal age = 320 days (11 months)`."""
    shown = decision_value(decision.show(value), decision.unit)
    return f"{decision_name(decision.name)} = {shown}"


def set_option(changes: Mapping[str, Any]) -> str:
    """The option that makes these changes, ready for a shell."""
    pairs = (
        f"{key}={value if isinstance(value, str) else json.dumps(value, separators=(',', ':'))}"
        for key, value in changes.items()
    )
    return shlex.join(["--set", *pairs])
