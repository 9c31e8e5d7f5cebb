"""What each action of a connector does: first the slow part, which may be repeated, and then what it stores."""

from collections.abc import Callable
from functools import partial

from django.db import transaction
from django.utils.translation import gettext_noop as _

from planner.connectors import first_plan, outcomes, summary
from planner.connectors.models import Connector, ConnectorRun
from planner.connectors.outcomes import Outcome
from planner.connectors.protocol import Pulled
from planner.connectors.starting import start
from planner.facts.book import erp
from planner.facts.models import policy_of
from planner.imports.entry import NeedsALook, Stop, preview, store
from planner.jobs.attempt import Attempt
from planner.monday.models import Release
from planner.monday.replanning import plan_the_week
from planner.plants.models import Plant
from solvers.formats.errors import InputError

Action = ConnectorRun.Action
# Called in the transaction that ends the job.
Storing = Callable[[], Outcome]


def compute(run: ConnectorRun, attempt: Attempt) -> Storing:
    connector = run.connector
    match run.action:
        case Action.TEST:
            return partial(_note_test, connector, connector.erp.test(connector))
        case Action.PREVIEW:
            return partial(_preview, connector, connector.erp.pull(connector, attempt.should_stop))
        case Action.PULL | Action.ACCEPT:
            return partial(_store, run, connector.erp.pull(connector, attempt.should_stop))
        case Action.FIRST_PLAN:
            return partial(first_plan.start_search, connector, first_plan.forecast(connector, attempt.should_stop))
        case Action.PUSH:
            return partial(Outcome, **_push(connector, attempt))
        case Action.PLAN:
            return partial(_plan, run)
    return partial(Outcome, mailed=summary.mail(run))


def expect_acknowledgement(plant: Plant, *, expects: bool) -> None:
    """With a connector, a released order counts as sent only once the ERP has taken it."""
    policy = policy_of(plant)
    policy.erp_acknowledges = expects
    policy.save()


def _as_it_was(connector: Connector) -> Connector:
    """The connector, locked. What was fetched under other settings must not be stored."""
    connector.plant.take_turn()
    if not Connector.objects.filter(pk=connector.pk, version=connector.version).exists():
        raise InputError(_("The settings were changed meanwhile, so nothing was stored. Try again."))
    return connector


def _note_test(connector: Connector, offered: dict[str, object]) -> Outcome:
    _as_it_was(connector).offered = offered
    connector.save(update_fields=["offered"])
    return Outcome()


def _preview(connector: Connector, pulled: Pulled) -> Outcome:
    reports = preview(connector.plant, pulled.batches, str(connector))
    if faults := [fault for report in reports for fault in report.faults]:
        raise InputError(faults)
    return outcomes.of_pull(pulled, reports, is_stored=False)


def _store(run: ConnectorRun, pulled: Pulled) -> Outcome:
    """Where a person should look first, nothing is stored, and the outcome is a preview with the reasons."""
    connector = _as_it_was(run.connector)
    stop = Stop.AT_FAULTS if run.action == Action.ACCEPT else Stop.AT_SURPRISES
    try:
        reports = store(run.plant, pulled.batches, str(connector), stop=stop, author=run.author or connector.author)
    except NeedsALook as error:
        return _preview(connector, pulled) | outcomes.with_doubts(error.faults)
    connector.memory = pulled.memory
    connector.save(update_fields=["memory"])
    if not connector.confirmed:
        _confirm(connector)
    if first_plan.is_due(connector):
        start(connector, Action.FIRST_PLAN, run.author)
    return outcomes.of_pull(pulled, reports, is_stored=True)


def _confirm(connector: Connector) -> None:
    connector.confirmed = True
    connector.last_release = Release.objects.filter(plant=connector.plant).values_list("pk", flat=True).first() or 0
    connector.save(update_fields=["confirmed", "last_release"])
    expect_acknowledgement(connector.plant, expects=True)


def _push(connector: Connector, attempt: Attempt) -> Outcome:
    """Each answer is stored as it comes. If this stops half way, the next push goes on with the rest."""
    sent = refused = 0
    for order, reference, refusal in connector.erp.push(connector, erp.waiting(connector.plant)):
        if refusal:
            erp.refuse(order, refusal)
            refused += 1
        else:
            erp.acknowledge(order, reference)
            sent += 1
        if attempt.should_stop():
            break
    return Outcome(sent=sent, refused=refused)


@transaction.atomic
def _plan(run: ConnectorRun) -> Outcome:
    """The scheduled step after a pull. It plans only from facts that are fresh, and never releases."""
    pull = summary.pull_before(run)
    if pull is None or not pull.outcome.get("is_stored"):
        raise InputError(_("The week was not planned, because the fetch before it stored nothing."))
    plan_the_week(run.plant)
    return Outcome()
