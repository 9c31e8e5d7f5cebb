"""The cost of a product's stock: a compiled twin of `solvers.model.stock`.

It is exact for backlog, for certain demand, and for lost sales where each cycle starts from a known level. Where the
model averages over paths, it is an estimate.
"""

from solvers.methods.optimize.compiled import inner
from solvers.methods.optimize.network.annealing.curves import expected_shortage, safety_factor
from solvers.methods.optimize.sequencing.records import NONE, Shop

# Less than this share of a week's flow is a rounding error.
ROUNDING = 1e-9


@inner
def touch_stock(shop: Shop, p: int, week: int) -> None:
    product = shop.products[p]
    if product.high == NONE:
        shop.touched_products[shop.move[0].products] = p
        shop.move[0].products += 1
        product.low = week
    product.low = min(product.low, week)
    product.high = max(product.high, week)


@inner
def _spread(shop: Shop, p: int, since: int, week: int) -> tuple[float, int]:
    """The sd and the curve of the demand from week `since` to `week`."""
    first = shop.products[p].first_spread
    if first == NONE or week < since:
        return 0.0, 0
    spread = shop.spreads[first + week, min(week - since, shop.spreads.shape[1] - 1)]
    return spread.sd, spread.curve


@inner
def _shortage(shop: Shop, p: int, since: int, week: int, net: float) -> float:
    sd, curve = _spread(shop, p, since, week)
    return expected_shortage(shop.curves, curve, sd, net)


@inner
def safety_stock(shop: Shop, p: int, since: int, week: int, shortage_chance: float) -> float:
    """The planned stock that runs out with this chance, or the floor if that is higher."""
    sd, curve = _spread(shop, p, since, week)
    return max(sd * safety_factor(shop.quantiles, curve, shortage_chance), shop.weeks[p, week].floor)


@inner
def _latest_top_up(shop: Shop, p: int, arrival: int) -> int:
    """The last week in which a run starts that arrives in this week and tops up."""
    product = shop.products[p]
    if product.lead_time != NONE:
        return arrival - product.lead_time
    latest = 0
    for r in range(product.first_route, product.end_route):
        week = arrival - shop.routes[r].lead_time
        if week > latest and shop.runs[week, r].quantity and shop.runs[week, r].tops_up:
            latest = week
    return latest


@inner
def _young(shop: Shop, p: int, week: int) -> float:
    """The units, sold or not, that are too young to expire at this week's end."""
    young = shop.weeks[p, week].lasting
    for t in range(max(week + 2 - shop.products[p].life, 0), week + 1):
        young += shop.stocks[p, t].inflow
    return young


@inner
def _waste(shop: Shop, p: int, week: int, old: float) -> float:
    """What is expected to be left of the lot that expires now, if `old` units are planned to be."""
    product = shop.products[p]
    born = week + 1 - product.life
    lot = shop.stocks[p, born].inflow if born >= 0 else 0.0
    lot += (shop.weeks[p, week - 1].lasting if week else max(product.opening, 0.0)) - shop.weeks[p, week].lasting
    since = max(born, 0)
    return lot + _shortage(shop, p, since, week, old) - _shortage(shop, p, since, week, old - lot)


@inner
def lacking(shop: Shop, p: int, week: int) -> float:
    """What parents use beyond the component's stock."""
    stock = shop.stocks[p, week]
    opening = shop.stocks[p, week - 1].sure if week else shop.products[p].opening
    lack = min(stock.used - stock.inflow - max(opening, 0.0), stock.used)
    return lack if lack > 10 * ROUNDING * shop.products[p].rate else 0.0


@inner
def stock_cost_change(shop: Shop, p: int) -> float:
    """Follow the stock from the first week that the move has touched until it is as it was."""
    product = shop.products[p]
    fine = shop.move[0].fine / product.rate
    rounding = ROUNDING * product.rate
    net, sure, lost, since = product.opening, product.opening, 0.0, 0
    if product.low:
        last = shop.stocks[p, product.low - 1]
        net, sure, lost, since = last.net, last.sure, last.lost, last.since
    change = 0.0
    for t in range(product.low, shop.stocks.shape[1]):
        week, stock, saved = shop.weeks[p, t], shop.stocks[p, t], shop.saved_stocks[p, t]
        if stock.top_ups:
            net, lost, since = net + lost, 0.0, max(since, _latest_top_up(shop, p, t))
        flow = stock.inflow - stock.used - week.demand
        net += flow
        short = _shortage(shop, p, since, t, net)
        cost = 0.0
        if week.write_off:
            cost += week.write_off * (net + week.demand + _shortage(shop, p, since, t - 1, net + week.demand))
        if product.loses_sales:
            short = max(short - lost, 0.0)
            lost += short
            sure = max(sure + flow, 0.0)
            on_hand = net + lost
        else:
            sure += flow
            on_hand = net + short
        if product.life:
            young = _young(shop, p, t)
            waste = min(_waste(shop, p, t, net + lost - young), on_hand)
            cost += week.expiry * waste
            net, on_hand, sure = net - waste, on_hand - waste, min(sure, young)
        cost += week.holding * on_hand + week.shortage * (short + max(week.floor - net - lost, 0.0))
        if stock.used:
            cost += fine * lacking(shop, p, t)
        if week.total != NONE and abs(stock.made - week.total) > rounding:
            cost += fine * (product.rate + abs(stock.made - week.total))
        stock.net, stock.sure, stock.lost, stock.since, stock.cost = net, sure, lost, since, cost
        change += cost - saved.cost
        is_as_it_was = abs(net - saved.net) + abs(sure - saved.sure) + abs(lost - saved.lost) <= rounding
        if t >= product.high + product.life and is_as_it_was and since == saved.since:
            break
    product.high = t
    return change
