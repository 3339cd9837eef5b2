"""The one loop that takes any task from its first step to a result."""

from collections.abc import Callable
from dataclasses import replace

from .options import Options
from .result import Result
from .run import Run, Stop
from .task import Answer, Search, Task
from .verdict import NO_ASSESSMENT, assessed, with_ledger

INTERRUPTED = "the run was interrupted"


def drive(task: Task, options: Options, watch: Callable[[Run], None] | None = None) -> Result:
    """Search until there is a reason to stop. `watch` may add listeners to the run before it begins."""
    run = Run(options.settings, task.maximize)
    if watch:
        watch(run)
    search = task.search(run)
    reason = _step_to_end(search)
    answer = search.answer()
    if answer is None:
        result = assessed(task, Answer({}), NO_ASSESSMENT, reason)
    elif run.evaluations == run.settings.max_evaluations and answer.recorded:
        result = assessed(task, answer, answer.recorded, reason)
    else:
        run.evaluations += 1
        result = assessed(task, answer, task.assess(answer.design, answer.extras), reason)
    return replace(with_ledger(result, run), interrupted=reason == INTERRUPTED)


def _step_to_end(search: Search) -> str:
    try:
        while (reason := search.step()) is None:
            pass
    except Stop as stop:
        return str(stop)
    except KeyboardInterrupt:
        return INTERRUPTED
    return reason
