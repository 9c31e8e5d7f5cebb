"""Answers as Odoo 19 did for the made-up workshop. `make odoo ARGS=record` renews them."""

import json
import threading

from benchmarks.odoo.stand_in import StandIn
from benchmarks.odoo.story import RECORDING

SCENES = json.loads(RECORDING.read_text())
KEY = "made-up-key-0123456789"


class Recorded(StandIn):
    """A call gets the first unused answer of its scene to that very call, or else the last one again."""

    def __init__(self):
        super().__init__(self.recorded)
        self.unknown = []
        self.holds_back = None
        self.holding, self.let_go = threading.Event(), threading.Event()

    def begin(self, scene):
        self.scene, self.used = SCENES[scene], set()

    def recorded(self, path, body):
        found = [index for index, call in enumerate(self.scene) if call[:2] == [path, body]]
        if not found:
            self.unknown.append((path, body))
            return 500, {"message": "not recorded"}
        index = next((index for index in found if index not in self.used), found[-1])
        self.used.add(index)
        if path == self.holds_back:
            self.holds_back = None
            self.holding.set()
            self.let_go.wait(120)
        return self.scene[index][2:]

    def created(self):
        """The origin of each order that was to be created."""
        loads = [body for path, body, _key in self.calls if path.endswith("/load")]
        return [body["data"][0][body["fields"].index("origin")] for body in loads]

    def stop(self):
        self.let_go.set()
        super().stop()
