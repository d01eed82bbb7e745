"""Settings in the Windows registry that keep the add-in from working."""

import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from itertools import count
from typing import NamedTuple

Registry = Callable[[str], Mapping[str, object]]
"""Gives the values of a key such as HKEY_CURRENT_USER\\Software, by their lower-case names."""

_OFFICE = tuple(
    rf"{hive}\Software\{policies}Microsoft\Office\16.0"
    for hive in ("HKEY_CURRENT_USER", "HKEY_LOCAL_MACHINE")
    for policies in ("", "Policies\\")
)
_DEFENDER = tuple(
    rf"HKEY_LOCAL_MACHINE\Software\{policies}Microsoft\Windows Defender"
    r"\Windows Defender Exploit Guard\ASR\Rules"
    for policies in ("", "Policies\\")
)
_INTUNE = r"HKEY_LOCAL_MACHINE\Software\Policies\Microsoft\Windows Defender\Policy Manager"
_DISABLED_ITEMS = rf"{_OFFICE[0]}\Excel\Resiliency\DisabledItems"
_TRUST_CENTER = "File > Options > Trust Center > Trust Center Settings"
_ASK = "Ask your administrator for an exception, or use `keelplan run`."


class Policy(NamedTuple):
    """A value that blocks the add-in when it is 1 in any of these keys."""

    keys: tuple[str, ...]
    value: str
    remedy: str


def _office(subkey: str) -> tuple[str, ...]:
    return tuple(rf"{root}\{subkey}" for root in _OFFICE)


POLICIES = (
    Policy(_office("Common"), "vbaoff", f"VBA is switched off in Office. {_ASK}"),
    Policy(
        _office(r"Excel\Security"),
        "disablealladdins",
        f'Excel loads no add-ins. Clear "Disable all Application Add-ins" in {_TRUST_CENTER}.',
    ),
    Policy(
        _office(r"Excel\Security"),
        "requireaddinsig",
        f"Excel loads only signed add-ins. Change that in {_TRUST_CENTER} > Add-ins, or have "
        "your administrator sign keelplan.xlam.",
    ),
    Policy(
        _office(r"Excel\Security\Trusted Locations"),
        "alllocationsdisabled",
        f'Excel does not trust its start-up folder. Clear "Disable all Trusted Locations" in '
        f"{_TRUST_CENTER}.",
    ),
    Policy(
        (r"HKEY_CURRENT_USER\Software\Policies\Microsoft\Windows\System",),
        "disablecmd",
        f"The command prompt, through which Excel starts Python, is switched off. {_ASK}",
    ),
    Policy(
        _DEFENDER,
        "d4f940ab-401b-4efc-aadc-ad5f3c50688a",
        f"Microsoft Defender keeps Office from starting programs, such as Python. {_ASK}",
    ),
    Policy(
        _DEFENDER,
        "92e97fa1-2edf-4476-bdd6-9dd0b4dddc7b",
        f"Microsoft Defender keeps macros from calling Windows, as xlwings does. {_ASK}",
    ),
)


def blocking_policies(registry: Registry) -> Iterator[str]:
    """What stands in the way, each with its remedy."""
    # Intune keeps all of Defender's rules in one value: RULE=1|RULE=2.
    from_intune = "".join(str(registry(_INTUNE).get("asrrules")).lower().split()).split("|")
    for policy in POLICIES:
        if f"{policy.value}=1" in from_intune or any(
            str(registry(key).get(policy.value)) == "1" for key in policy.keys
        ):
            yield policy.remedy
    ours = "keelplan.xlam".encode("utf-16-le")
    disabled = registry(_DISABLED_ITEMS).values()
    if any(isinstance(item, bytes) and ours in item.lower() for item in disabled):
        yield (
            "Excel disabled the add-in after a crash. Enable it under File > Options > Add-ins > "
            "Manage: Disabled Items."
        )


def read_registry(key: str) -> Mapping[str, object]:
    values: dict[str, object] = {}
    if sys.platform == "win32":
        import winreg

        hive, _, subkey = key.partition("\\")
        # OSError means that there is no such key, or that its last value has been read.
        with suppress(OSError), winreg.OpenKey(getattr(winreg, hive), subkey) as opened:
            for index in count():
                name, value, _kind = winreg.EnumValue(opened, index)
                values[name.lower()] = value
    return values


def registry_subkeys(key: str) -> list[str]:
    """The full names of the keys directly under this one."""
    subkeys: list[str] = []
    if sys.platform == "win32":
        import winreg

        hive, _, subkey = key.partition("\\")
        with suppress(OSError), winreg.OpenKey(getattr(winreg, hive), subkey) as opened:
            for index in count():
                subkeys.append(rf"{key}\{winreg.EnumKey(opened, index)}")
    return subkeys
