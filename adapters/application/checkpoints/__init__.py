"""The ladder of checkpoints, from whose nearest rung every calculation but `verify` starts."""

from indexledger.adapters.application.checkpoints.changes import Recalculation, baseline
from indexledger.adapters.application.checkpoints.looks import Looks
from indexledger.adapters.application.checkpoints.resuming import Resumed, resume, resume_before
from indexledger.adapters.application.checkpoints.saving import save_rungs

__all__ = ["Looks", "Recalculation", "Resumed", "baseline", "resume", "resume_before", "save_rungs"]
