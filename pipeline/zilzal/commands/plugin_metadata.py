"""The plugin's `metadata.txt`, with the addresses that the QGIS plugin directory asks for."""

import configparser
import io
import re
from collections.abc import Mapping

from pydantic import HttpUrl, ValidationError

from zilzal.messages.errors import Kind, refusal
from zilzal.messages.message import msg
from zilzal.version import __version__

_GENERAL = {
    "name": "Zilzal",
    "version": __version__,
    "description": "Earthquake damage and casualty maps from a town's buildings",
    "about": (
        "Choose the buildings and an earthquake, and get styled layers, maps and a report in "
        "English, French or Arabic. It needs Zilzal, a Python program that is installed apart from "
        "QGIS. If another computer wrote this plugin, give the place of your zilzal command in "
        "Processing's options."
    ),
    "author": "The Zilzal project",
    "qgisMinimumVersion": "3.22",
    "qgisMaximumVersion": "4.99",
    "supportsQt6": "True",
    "hasProcessingProvider": "yes",
    "category": "Analysis",
    "tags": "earthquake,seismic risk,damage,casualties,buildings,Algeria",
    "icon": "icon.svg",
}


def metadata(addresses: Mapping[str, str]) -> str:
    """`addresses` has those given of `homepage`, `repository`, `tracker` and `email`."""
    for name, address in addresses.items():
        _check(name, address)
    # QGIS and the directory read a lone % as the start of a variable.
    escaped = {name: address.replace("%", "%%") for name, address in addresses.items()}
    file, text = configparser.ConfigParser(), io.StringIO()
    file.optionxform = str  # type: ignore[assignment,method-assign]
    file["general"] = _GENERAL | escaped
    file.write(text, space_around_delimiters=False)
    return text.getvalue()


def _check(name: str, address: str) -> None:
    if name == "email":
        if re.fullmatch(r"[^@\s:<>,]+@[\w-]+(\.[\w-]+)+", address):
            return
        message = msg("--email is not an email address")
        remedy = msg("Give one address, with its @ and no name before it.")
    else:
        if _is_public_link(address):
            return
        message = msg("--{option} is not a web address", option=name)
        remedy = msg("Give the whole address, from https://, with no space and no password.")
    raise refusal(Kind.OUTPUT, message, remedy, value=address)


def _is_public_link(address: str) -> bool:
    try:
        link = HttpUrl(address)
    except ValidationError:
        return False
    # `HttpUrl` forgives spaces and missing slashes, and the directory does not.
    whole = re.fullmatch(r"(?i)https?://[^\s/]\S*", address)
    return bool(whole) and not (link.username or link.password)
