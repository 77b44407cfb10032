"""One study at many values of its parameters, and the search for a value that meets a target."""

from .crossing import Search
from .page import is_campaign, write_report
from .result import Campaign
from .start import campaign, check, search

__all__ = ["Campaign", "Search", "campaign", "check", "is_campaign", "search", "write_report"]
