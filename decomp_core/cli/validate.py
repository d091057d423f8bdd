"""`decomp validate`."""

from . import options as o
from .terminal import say


def command(
    case: o.CasePath,
    disable: o.Disable = None,
    set: o.Set = None,
    study: o.Study = None,
    future_cost: o.FutureCost = None,
    plugin: o.PluginFiles = None,
) -> None:
    """Check a case and its studies, or a deck, without solving."""
    from ..case.problems import InputError
    from ..checking import checked_model
    from ..sddp.tree import node_counts

    try:
        loaded = o.load_case(case, set, disable, study, future_cost, plugin)
    except InputError as error:
        # Decks are handed out without NEWAVE's cuts, and the rest of one can be checked all the same.
        if not all("--disable future_cost" in problem.cause for problem in error.problems):
            raise
        say(f"warning: {error}")
        loaded = o.load_case(case, set, [*(disable or ()), "future_cost"], study, future_cost, plugin)
    problems = []
    for name in [None, *(() if study else loaded.studies)]:
        try:
            own = loaded if name is None else loaded.changed(study=name)
            # Some mistakes show only when the stages are built.
            checked_model(own, own._document.get("solver", {}).get("method", "auto")).risks()
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(problems)
    for note in loaded._source.notes:
        say(note)
    for warning in loaded.warnings:
        say(f"warning: {warning}")
    paths = node_counts(loaded._scenarios._stages)[-1]
    scenarios = f"{paths:,}" if paths < 10**15 else "more than 10^15"
    say(f"{case} is valid. Stages: {len(loaded.hours)}. Scenarios: {scenarios}.")
    say(f"Plugins in use: {', '.join(plugin.name for plugin in loaded._plugins)}.")
