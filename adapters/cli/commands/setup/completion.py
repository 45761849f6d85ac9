"""`completion`."""

import sys
from typing import Literal


def completion(shell: Literal["bash", "zsh", "fish"], /) -> None:
    """Print a shell's completion script. For bash: source <(indexledger completion bash).

    Args:
        shell: The shell.
    """
    from indexledger.adapters.cli.main import build

    sys.stdout.write(build().generate_completion(shell=shell))
