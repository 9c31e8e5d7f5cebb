from planner.connectors.models import Connector, ConnectorRun

OWNERS = {"/connectors/settings/", "/connectors/delete/"}


def hold(held):
    connector = held.make(Connector, kind="folder", settings={"folder": f"/{held.word}"}, confirmed=True)
    outcome = {"is_stored": True, "left_out": [{"message": held.word, "place": ""}]}
    held.connector_run = held.make(ConnectorRun, connector=connector, action="pull", status="done", outcome=outcome)


def fillings(held):
    return {
        "/connectors/mail/<pk>": [f"/connectors/mail/{held.connector_run.pk}"],
        "/connector/runs/<id>": [f"/connector/runs/{held.connector_run.pk}"],
    }


def bodies(held):
    return {"connector": {"action": "test"}}
