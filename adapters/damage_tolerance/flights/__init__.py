"""Risk for each flight: peaks drawn afresh, repairs, findings, plans and fleets."""

from .limit_state import in_service
from .programme import Programme, check_risk, limit_load
from .settings import Peak, Repair, Risk

__all__ = ["Peak", "Programme", "Repair", "Risk", "check_risk", "in_service", "limit_load"]
