"""One product's plan followed along the lattice's paths: the compiled form of `model.sampled`, with prices."""

import numpy as np

from solvers.methods.optimize.compiled import inner
from solvers.methods.optimize.records import Record, Records
from solvers.model.arrays import Floats

# The tables of a product's paths, each weeks by paths: stock less backlog, what has left stock less what was made,
# what is made, and all that has arrived. All but `MADE` hold the state at a week's start.
NET = 0
DRAWN = 1
MADE = 2
ARRIVED = 3
TABLES = 4
# A quantity that misses a whole number of packs by less than this share of one is a rounding error.
_PACK_SLACK = 1e-9


class Item(Record):
    """What holds in every week. `life` is 0 if nothing expires, and `lost` is 1 if unmet demand is lost.

    `lack_cost` is charged for each unit that the product's parents find missing.
    """

    lead_time: int
    life: int
    lost: float
    pack: float
    opening: float
    lack_cost: float


class Week(Record):
    """A week's figures, its run, and the state at its start. There is one more for the state after the last week."""

    # Demand and supply. `sd` is that of all the error that a run made now has to cover in its first week.
    mean: float
    sd: float
    receipt: float
    used: float
    lasting: float
    floor: float
    # Cost rates. `setup` is paid if the run is really made, and `setup_price` for planning it.
    holding: float
    shortage: float
    write_off: float
    expiry: float
    setup: float
    setup_price: float
    unit_price: float
    # Overtime is paid on the load beyond `regular`. Beyond `slack`, the price of load rises by `slope` for each unit.
    capacity_use: float
    setup_time: float
    regular: float
    overtime_cost: float
    slack: float
    slope: float
    # A `free` run lies between `smallest` and `most`, and all of them so far within `most_so_far`. On the day, a run
    # that is `resized` may reach `largest`.
    free: bool
    resized: bool
    smallest: float
    largest: float
    most: float
    most_so_far: float
    # The run. Unless it is `held`, it follows a change in earlier weeks, so as to reach the same `level`.
    quantity: float
    level: float
    held: bool
    # Planned stock with and without what is on its way, and the free quantities so far.
    position: float
    net: float
    made_so_far: float
    # Stock and arrivals if demand is just its mean, which is what parents may count on.
    mean_net: float
    mean_arrived: float
    # What the last pass through this week made, lost and wrote off.
    made: float
    lost: float
    waste: float


@inner
def open_stock(item: Item, weeks: Records[Week], paths: Floats) -> None:
    """Set the state before the first week."""
    first = weeks[0]
    first.position = 0.0
    first.made_so_far = 0.0
    first.net = item.opening
    first.mean_net = item.opening
    first.mean_arrived = 0.0
    for path in range(paths.shape[2]):
        paths[NET, 0, path] = item.opening
        paths[DRAWN, 0, path] = 0.0
        paths[ARRIVED, 0, path] = 0.0
        # The last row stands for the weeks before the first.
        paths[MADE, len(weeks) - 1, path] = 0.0


@inner
def room(item: Item, week: Week) -> float:
    """The largest run that the week allows, in whole packs; 0 if even the smallest does not fit."""
    most = np.floor(min(week.most, week.most_so_far - week.made_so_far) / item.pack + _PACK_SLACK) * item.pack
    return most if most >= week.smallest - _PACK_SLACK * item.pack else 0.0


@inner
def planning_price(week: Week, quantity: float) -> float:
    """What a run pays for its route and its load, whatever is made on the day."""
    load = week.capacity_use * quantity + week.setup_time
    overtime = week.overtime_cost * max(load - week.regular, 0.0)
    crowding = week.slope * (max(load - week.slack, 0.0) ** 2 - max(-week.slack, 0.0) ** 2) / 2
    return week.setup_price + week.unit_price * quantity + overtime + crowding


@inner
def first_unit_price(week: Week) -> float:
    """What the first unit of a run pays, overtime apart."""
    return week.unit_price + week.slope * max(-week.slack, 0.0) * week.capacity_use


@inner
def restoring(item: Item, week: Week, relaxed: bool) -> float:
    """The week's run after a change in earlier weeks. A `relaxed` run need not be in whole packs."""
    if not week.free or week.quantity == 0:
        return week.quantity
    wanted = week.quantity if week.held else week.level - week.position
    if relaxed and wanted > 0 and week.smallest <= item.pack:
        return min(wanted, room(item, week))
    if 2 * wanted <= week.smallest:
        return 0.0
    rounded = wanted if relaxed else np.rint(wanted / item.pack) * item.pack
    return min(max(rounded, week.smallest), room(item, week))


@inner
def follow(
    item: Item, weeks: Records[Week], paths: Floats, demand: Floats, first: int, end: int, relaxed: bool
) -> float:
    """The cost of weeks `first` to `end - 1`, from the state that the last pass left at the start of `first`."""
    cost = 0.0
    for number in range(first, end):
        quantity = weeks[number].quantity if number == first else restoring(item, weeks[number], relaxed)
        cost += pass_week(item, weeks, paths, demand, number, quantity)
    return cost


@inner
def pass_week(item: Item, weeks: Records[Week], paths: Floats, demand: Floats, number: int, quantity: float) -> float:
    """Plan `quantity` in one week, set the next week's state, and return the week's expected cost."""
    week = weeks[number]
    after = weeks[number + 1]
    week.made = quantity
    cost = _make(item, week, paths[MADE, number], paths[DRAWN, number])
    made_in = number - item.lead_time if number >= item.lead_time else len(weeks) - 1
    cost += _serve(item, week, paths, demand[number], number, made_in)
    week.waste = _expire(item, week, paths, number, made_in) if item.life else 0.0
    cost += (week.expiry - week.holding) * week.waste
    arriving = week.receipt + (weeks[made_in].made if number >= item.lead_time else 0.0)
    gone = week.mean - week.lost + week.waste
    after.position = week.position + quantity - gone
    after.net = week.net + arriving - week.used - gone
    after.made_so_far = week.made_so_far + (quantity if week.free else 0.0)
    if item.lack_cost:
        cost += item.lack_cost * _lacking(item, weeks, number, arriving)
    return cost + week.shortage * max(week.floor - after.net, 0.0)


@inner
def _make(item: Item, week: Week, made: Floats, drawn: Floats) -> float:
    """Size the run on each path, and return what it costs. Only a product that expires rounds its top-ups."""
    quantity = week.made
    level = week.position + quantity
    chance = 1.0
    if quantity <= 0 or not week.resized:
        for path in range(len(made)):
            made[path] = quantity
    elif not item.life:
        for path in range(len(made)):
            made[path] = level + drawn[path]
    else:
        pack = item.pack
        packs_a_unit = 1 / pack
        smallest = week.smallest
        largest = week.largest
        runs = 0.0
        for path in range(len(made)):
            wanted = level + drawn[path]
            runs_now = 1.0 if 2 * wanted > smallest else 0.0
            made[path] = runs_now * min(max(np.rint(wanted * packs_a_unit) * pack, smallest), largest)
            runs += runs_now
        chance = runs / len(made)
    return chance * week.setup + planning_price(week, quantity) if quantity > 0 else 0.0


@inner
def _serve(item: Item, week: Week, paths: Floats, demand: Floats, number: int, made_in: int) -> float:
    """Serve demand on each path, and return the cost of the stock and shortage that result."""
    net = paths[NET, number]
    next_net = paths[NET, number + 1]
    drawn = paths[DRAWN, number]
    next_drawn = paths[DRAWN, number + 1]
    made = paths[MADE, number]
    arriving = paths[MADE, made_in]
    inflow = week.receipt - week.used
    share_lost = item.lost
    offered = 0.0
    lost = 0.0
    held = 0.0
    total = 0.0
    for path in range(len(demand)):
        before = net[path] + arriving[path] + inflow
        on_hand = before if before > 0 else 0.0
        short = demand[path] - on_hand
        lost_now = share_lost * (short if short > 0 else 0.0)
        sold = demand[path] - lost_now
        left = before - sold
        next_net[path] = left
        next_drawn[path] = drawn[path] - made[path] + sold
        offered += on_hand
        lost += lost_now
        held += left if left > 0 else 0.0
        total += left
    week.lost = lost / len(demand)
    return (week.write_off * offered + week.holding * held + week.shortage * (held - total + lost)) / len(demand)


@inner
def _expire(item: Item, week: Week, paths: Floats, number: int, made_in: int) -> float:
    """Write off on each path the stock beyond the arrivals that are still young, and return the mean."""
    net = paths[NET, number + 1]
    drawn = paths[DRAWN, number + 1]
    earlier = paths[ARRIVED, number]
    arrived = paths[ARRIVED, number + 1]
    arriving = paths[MADE, made_in]
    old = paths[ARRIVED, max(number + 2 - item.life, 0)]
    receipt = week.receipt
    lasting = week.lasting
    for path in range(len(net)):
        arrived[path] = earlier[path] + arriving[path] + receipt
    total = 0.0
    for path in range(len(net)):
        beyond = net[path] - (arrived[path] - old[path] + lasting)
        waste = beyond if beyond > 0 else 0.0
        net[path] -= waste
        drawn[path] += waste
        total += waste
    return total / len(net)


@inner
def _lacking(item: Item, weeks: Records[Week], number: int, arriving: float) -> float:
    """What parents use beyond what is on hand when demand is its mean."""
    week = weeks[number]
    after = weeks[number + 1]
    before = week.mean_net + arriving - week.used
    after.mean_net = before - week.mean + item.lost * max(week.mean - max(before, 0.0), 0.0)
    after.mean_arrived = week.mean_arrived + arriving
    if item.life:
        young = after.mean_arrived - weeks[max(number + 2 - item.life, 0)].mean_arrived + week.lasting
        after.mean_net = min(after.mean_net, young)
    return max(week.used - max(week.mean_net, 0.0) - arriving, 0.0)
