from planner.activity.models import Cell, Change, Entry


def hold(held):
    counts = [["Product", "changed", 1]]
    held.entry = held.make(Entry, person=held.word, source="upload", through=held.word, counts=counts)
    change = held.make(Change, entry=held.entry, kind="Product", sku=held.products[0].sku, action="changed")
    change.set_cells([Cell("Name", "", None, held.word)])
    change.save()


def fillings(held):
    return {"/activity/<pk>": [f"/activity/{held.entry.pk}"], "/activity/<id>": [f"/activity/{held.entry.pk}"]}
