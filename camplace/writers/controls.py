"""How a page names a setting: by the dashboard's control. The report does the same."""

from ..messages import Mention, Message
from ..readers.options import MEANINGS, OPTIONS
from ..settings import SETTINGS

ROLES_LABEL, MORE_LABEL = "What things are", "More options"
TERRAIN_LABELS = {
    "terrain": "The ground",
    "surface": "A surface",
    "above_ground": "Heights above the ground",
    "elevation_unit": "Unit",
}
_LEADS = {"Give": "Set {} to {}", "give": "set {} to {}", "as in": "under {}, such as {}"}


def with_controls(text: str) -> str:
    """A message that names controls in place of flags. Any other text stays as it is."""
    return Message(text).worded(_as_control)


def _as_control(mention: Mention) -> str:
    setting, value, lead, others = mention
    if setting == "preview":  # which a page always shows
        return "the preview"
    declared = (SETTINGS | OPTIONS).get(setting)
    words = setting.replace("_", " ")
    if setting == "column":  # a page has no control for it, so the file must change
        name = _retitled(value)
    elif setting in MEANINGS:
        name = f"“{ROLES_LABEL}”{value and f' ({value} as {setting})'}"
    elif setting in TERRAIN_LABELS:
        label = " or ".join(f"“{TERRAIN_LABELS.get(each, each)}”" for each in (setting, *others))
        if value and lead in _LEADS:
            return _LEADS[lead].format(label, value)
        name = f"{label}{value and f' ({value})'}"
    elif declared and declared.control and setting != "catalogue":  # whose label is "Cameras"
        label = f"“{declared.control.label}”"
        if value and lead in _LEADS:
            return _LEADS[lead].format(label, value)
        name = f"{label}{value and f' as {value}'}"
    elif setting in OPTIONS:
        name = f"“{MORE_LABEL}” ({words}{value and f' {value}'})"
    else:
        name = f"{words} {value}".strip()
    return f"{lead} {name}".strip()


def _retitled(value: str) -> str:
    title, _, name = value.rpartition("=")
    if name in ("", "NAME"):
        return "the column another title"
    return f"“{title}” another title" if name == "ignore" else f"“{title}” the title “{name}”"
