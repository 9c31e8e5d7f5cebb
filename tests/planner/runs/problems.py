from solvers.formats.problem import Problem


def small_problem(demand=100.0, **product):
    terms = {"setup_cost": 50, "holding_cost": 1, "shortage_cost": 9, "mean": [demand] * 4, "sd": [10] * 4}
    return Problem.from_dict({"products": [{"sku": "A", **terms, **product}]})
