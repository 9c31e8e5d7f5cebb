"""What a run came to, kept so that each reader gets it in their own language."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypedDict

from planner.connectors.models import Connector, ConnectorRun
from planner.connectors.protocol import Pulled
from planner.facts.models import ErpOrder
from planner.imports.report import Report, Tally
from planner.jobs.faults import sentences, to_json
from solvers.formats.errors import Fault

Sentences = list[dict[str, Any]]


class Outcome(TypedDict, total=False):
    is_stored: bool
    # For each kind of record: its title, and how many are added, changed and as before.
    tallies: list[tuple[str, int, int, int]]
    statements: Sentences
    warnings: Sentences
    left_out: Sentences
    # Why a person should look before it is stored.
    doubts: Sentences
    sent: int
    refused: int
    mailed: int
    # The id of the first plan's search.
    search: int


_SENTENCES = ("statements", "warnings", "left_out", "doubts")
_STATEMENTS_A_KIND = 2


def of_pull(pulled: Pulled, reports: Sequence[Report], *, is_stored: bool) -> Outcome:
    return Outcome(
        is_stored=is_stored,
        tallies=_merged([tally for report in reports for tally in report.tallies]),
        statements=_kept(each.text for report in reports for each in report.statements[:_STATEMENTS_A_KIND]),
        warnings=_kept(text for report in reports for text in (*report.alarms, *report.warnings)),
        left_out=_kept(pulled.left_out),
    )


def _merged(tallies: Sequence[Tally]) -> list[tuple[str, int, int, int]]:
    """One for each title. Each list counts the products that it names, and what one adds the next may change."""
    merged = []
    for title in dict.fromkeys(tally.title for tally in tallies):
        alike = [tally for tally in tallies if tally.title == title]
        added = sum(tally.added for tally in alike)
        others = max(max(tally.added + tally.changed + tally.same for tally in alike) - added, 0)
        changed = min(max(tally.changed for tally in alike), others)
        merged.append((title, added, changed, others - changed))
    return merged


def with_doubts(faults: Sequence[Fault]) -> Outcome:
    return Outcome(doubts=to_json(faults))


def _kept(texts: Iterable[str]) -> Sentences:
    return to_json([Fault(text) for text in dict.fromkeys(texts)])


def worded(run: ConnectorRun) -> dict[str, Any]:
    """The run's outcome, with its sentences in the active language."""
    return {**run.outcome, **{key: sentences(run.outcome[key]) for key in _SENTENCES if key in run.outcome}}


@dataclass(frozen=True)
class Trouble:
    """What is wrong with a connector now: why the last pull stored nothing, and why orders have not reached the ERP."""

    pull: list[str]
    push: list[str]
    refused: int

    def __bool__(self) -> bool:
        return bool(self.pull or self.push or self.refused)


def trouble_of(connector: Connector) -> Trouble:
    ended = connector.runs.filter(status__in=[ConnectorRun.Status.DONE, ConnectorRun.Status.FAILED])
    pull = ended.filter(action__in=ConnectorRun.PULLS).first()
    push = ended.filter(action=ConnectorRun.Action.PUSH).first()
    return Trouble(
        pull=pull.failure or worded(pull).get("doubts", []) if pull else [],
        push=push.failure if push else [],
        refused=ErpOrder.objects.filter(plant=connector.plant_id).exclude(refusal="").count(),
    )
