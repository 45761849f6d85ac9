"""The ladder of checkpoints, from whose nearest rung every calculation but `verify` starts."""

from indexledger.adapters.application.checkpoints.changes import Recalculation
from indexledger.adapters.application.checkpoints.recent_source import RecentSource
from indexledger.adapters.application.checkpoints.resuming import Resumed, footing, resume, resume_before
from indexledger.adapters.application.checkpoints.saving import save_rungs

__all__ = ["Recalculation", "RecentSource", "Resumed", "footing", "resume", "resume_before", "save_rungs"]
