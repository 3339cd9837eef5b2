"""Ctrl-C at chosen moments of a search."""

from designopt.evaluation.dispatch import Dispatcher


def interrupt_at(moments, monkeypatch):
    """Each moment is a count of evaluations. The last is taken off the list when a batch would pass it."""
    together = Dispatcher.together

    def cutting(dispatcher, designs):
        if moments and dispatcher.run.evaluations + len(designs) > moments[-1]:
            moments.pop()
            raise KeyboardInterrupt
        return together(dispatcher, designs)

    monkeypatch.setattr(Dispatcher, "together", cutting)
