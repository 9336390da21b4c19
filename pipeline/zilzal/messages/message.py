"""A message to the user: a gettext template and its values, translated when it is shown."""

from collections.abc import Mapping
from typing import Any, Self


class Message(str):
    """As a string, it is the message in English."""

    template: str
    values: Mapping[str, object]

    def __new__(cls, template: str, values: Mapping[str, object]) -> Self:
        message = super().__new__(cls, template.format_map(values))
        message.template, message.values = template, values
        return message

    def __getnewargs__(self) -> Any:
        return self.template, self.values


def msg(template: str, /, **values: object) -> Message:
    """Mark a literal template for the catalogues. A value is translated only if it is a Message."""
    return Message(template, values)
