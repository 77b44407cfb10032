"""Settings that may be left out."""

from fracrel.errors import InputError
from fracrel.settings import Setting, Settings

from .samples import Real, Samples


def or_else(setting: Setting | None, x: Samples, default: Real) -> Real:
    """The value of an optional setting."""
    return default if setting is None else setting(x)


def one_of(settings: Settings, *keys: str, required: bool = True) -> None:
    """Refuse settings that give several of these keys, or none where one is required."""
    given = [key for key in keys if getattr(settings, key) is not None]
    if len(given) > 1:
        raise InputError(f"give only one of {' and '.join(given)}")
    if required and not given:
        raise InputError(f"give {' or '.join(keys)}")
