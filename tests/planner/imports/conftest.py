from tests.planner.facts.conftest import running as running
