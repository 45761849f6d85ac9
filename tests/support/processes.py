"""Commands in processes of their own. They fork from a server that has the product loaded, so each starts at once."""

import multiprocessing
import os
import signal
import threading

from sqlalchemy import Engine, event

from tests.support.ledgers import command_line

context = multiprocessing.get_context("forkserver")
context.set_forkserver_preload(
    [__name__, "indexledger._ledger", "indexledger.adapters.cli.commands.govern.corrections", "psycopg"]
)


def start(function, *arguments):
    """Gives a function that waits for the result. That is None if the process was killed."""
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_send_result, args=(sender, function, arguments))
    process.start()
    sender.close()

    def result():
        try:
            return receiver.recv()
        except EOFError:
            return None
        finally:
            process.join()
            assert process.exitcode in (0, -signal.SIGKILL)

    return result


def _send_result(sender, function, arguments):
    sender.send(function(*arguments))


def die():
    os.kill(os.getpid(), signal.SIGKILL)


def killed_at(step, delay, *words):
    """Runs a command, and is killed `delay` seconds after that step. If it lives, it gives the steps that it took.

    There is a step before each SQL statement, and one after it. The delay lets a kill land inside a statement.
    """
    steps = []

    def count(statement):
        steps.append(statement)
        if len(steps) == step + 1:
            threading.Timer(delay, die).start() if delay else die()

    event.listen(Engine, "before_cursor_execute", lambda _, __, statement, *___: count(statement))
    event.listen(Engine, "after_cursor_execute", lambda *_: count(""))
    command_line(*words)
    return steps
