"""A study as it was written, with its changes, before anything is checked."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from optimaint.protocol import Choices, Model
from optimaint.protocol.abilities import form_keys
from optimaint.protocol.settings import flattened
from optimaint.study.changes import changed, plain


@dataclass(frozen=True)
class Draft:
    """Changes go into the draft, since they may be what mends the study."""

    kind: type[Model[Any]]
    values: Mapping[str, Any]
    source: str | None = None
    """The built-in name or the path, as given."""
    file: Path | None = None
    """The study file, from whose folder its relative paths start."""
    changes: Mapping[str, Any] = field(default_factory=dict)
    decision: Choices | None = None
    """The policy of the saved result, if it is one."""
    instance: Model[Any] | None = None
    """The model, if the user made it. It may have state beside its settings."""

    def changed(self, changes: Mapping[str, Any]) -> "Draft":
        values, changes = plain(self.values), plain(changes)
        if isinstance(values.get("current"), dict):  # it keeps the form of policy that it has now
            fields = self.kind.settings_type.model_fields
            form = {key: values.get(key, fields[key].default) for key in form_keys(self.kind)}
            values["current"] = form | values["current"]
        paths = {  # in a change, they start from the working folder and not from the study file
            key: str(Path(value).expanduser().absolute())
            for key, value in changes.items()
            if key.endswith(".file") and isinstance(value, str)
        }
        values = changed(values, changes | paths, self.kind.settings_type)
        decision = self.decision and _yielding(self.decision, changes)
        return replace(self, values=values, changes={**self.changes, **changes}, decision=decision)


def _yielding(decision: Choices, changes: Mapping[str, Any]) -> Choices:
    """A saved policy without the decisions that a change fixes, as `components.seal.age` does."""
    fixed = {
        (words[1], words[-1])
        for key, value in flattened(changes)
        if len(words := key.split(".")) > 2
        and words[0] not in ("current", "bounds", "uncertain", "limits")
        and not isinstance(value, list)
    }
    new_policy = {owner for owner, key in fixed if key == "policy"}
    pairs = {name: tuple(name.rsplit(".", 1)) for name in decision}
    return {
        n: decision[n]
        for n, pair in pairs.items()
        if pair not in fixed and pair[0] not in new_policy
    }
