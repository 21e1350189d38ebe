"""Each rule on a case that can be worked out by hand, and the long run against closed forms."""

import math

import numpy as np
import pytest
from scipy import integrate, special

import optimaint
from optimaint.models.fleet import FleetModel
from optimaint.models.fleet.settings.weather import pack
from optimaint.protocol import Streams

WEIBULL = {"law": "weibull", "scale": 80, "shape": 3}


def part(name="a", **keys):
    return {"name": name, "corrective": {}} | keys


def service(name="s", *, first, interval=1e6, **task):
    return {"name": name, "interval": interval, "first": first, "preventive": task}


def totals(horizon, *components, **study):
    """Each metric of one history, times the horizon. `down` is in the time of one unit."""
    model = FleetModel({"horizon": horizon, "components": components} | study)
    found = model.simulate(model.named(model.row({})[None]), Streams(1, (0,)))
    sums = {name: round(value.item() * horizon, 6) for name, value in found.items()}
    down = (1 - found["availability"].item()) * horizon * model.settings.units
    return sums | {"down": round(down, 6), "planned_done": found["planned_done"].item()}


def estimates(*components, samples=2_048, **study):
    model = FleetModel({"components": components} | study)
    return optimaint.evaluate(model, {}, samples=samples, jobs=1).metrics


def holds(estimate, value):
    return abs(estimate.mean - value) <= 4 * estimate.stderr + 2e-4 * value


@pytest.mark.parametrize(("ageing", "failures"), [("running", 1), ("always", 2)])
def test_a_part_ages_while_its_unit_runs(ageing, failures):
    stopper = part(life=10, corrective={"duration": 10})
    assert totals(59, stopper, part("b", life=25), ageing=ageing)["b.failures"] == failures


@pytest.mark.parametrize(("needed", "down"), [(1, 4), (2, 8)])
def test_a_unit_runs_on_the_parts_that_it_needs(needed, down):
    pair = part(life=10, count=2, needed=needed, corrective={"duration": 4, "needs": {"crew": 1}})
    assert totals(20, pair, resources=[{"name": "crew"}])["down"] == down


def test_a_failure_takes_the_place_of_a_planned_job():
    tasks = {"preventive": {"cost": 1, "duration": 5, "stops": "never"}, "corrective": {"cost": 20}}
    found = totals(15, part(life=10, policy="age", age=8, **tasks))
    assert (found["cost_preventive"], found["cost_corrective"]) == (1, 20)


def test_a_hidden_failure_is_down_until_it_is_found():
    found = totals(30, part(life=10, hidden=True, policy="inspect", interval=25, inspection={}))
    assert found["down"] == found["down_undetected"] == 15


@pytest.mark.parametrize(
    "plan", [{"policy": "block", "interval": 25}, {"policy": "age", "age": 25}]
)
def test_preventive_work_that_meets_a_hidden_failure_is_corrective(plan):
    tasks = {"preventive": {"cost": 1}, "corrective": {"cost": 20}}
    found = totals(30, part(life=10, hidden=True, **plan, **tasks))
    assert (found["cost"], found["down"]) == (20, 15)


def test_a_round_passes_over_a_part_that_has_a_job():
    found = totals(45, service(first=0, interval=10, cost=1, duration=15))
    assert (found["cost"], found["planned_done"]) == (3, 0)
    assert totals(45, service(first=0, interval=10, duration=10))["planned_done"] == 1


def test_a_round_does_not_inspect_the_part_that_fails_at_its_instant():
    found = totals(25, part(life=20, policy="inspect", interval=10, inspection={"cost": 1}))
    assert found["cost"] == 1


def test_an_inspection_finds_a_defect_at_its_end():
    tasks = {"inspection": {"duration": 2, "stops": "never"}, "preventive": {"cost": 3}}
    found = totals(20, part(life=11, delay=5, policy="inspect", interval=10, **tasks))
    assert (found["cost"], found["failure_rate"]) == (3, 0)


def test_corrective_jobs_go_first_and_a_smaller_job_may_pass():
    def needing(amount, duration):
        return {"duration": duration, "needs": {"crew": amount}}

    jobs = [
        service("long", first=0, stops="never", **needing(2, 10)),
        service("early", first=1, stops="never", cost=1, **needing(3, 5)),
        part(life=2, corrective=needing(3, 50)),
        service("small", first=3, stops="never", cost=10, **needing(1, 1)),
    ]
    found = totals(20, *jobs, resources=[{"name": "crew", "count": 3}])
    assert (found["cost"], found["down_people"], found["down_work"]) == (10, 8, 10)


@pytest.mark.parametrize(("second", "setups"), [(3, 1), (5, 1), (6, 2)])
def test_jobs_that_overlap_or_touch_share_a_set_up(second, setups):
    jobs = service(first=1, duration=4), service("t", first=second)
    assert totals(20, *jobs, setup_cost=1)["cost"] == setups


@pytest.mark.parametrize(("opportunity", "jobs"), [(0.5, 1), (0.51, 0)])
def test_work_takes_along_the_parts_past_their_share(opportunity, jobs):
    other = part(
        "b", life=99, policy="age", age=20, opportunity=opportunity, preventive={"cost": 1}
    )
    assert totals(15, part(life=10), other)["cost"] == jobs


@pytest.mark.parametrize(
    ("stops", "down"), [("throughout", 26), ("while worked", 10), ("never", 0)]
)
def test_work_pauses_between_shifts(stops, down):
    job = service(first=0, duration=10, stops=stops, needs={"crew": 1})
    assert totals(48, job, resources=[{"name": "crew", "shift": [8, 16]}])["down"] == down


def test_spares_are_reordered_one_for_one():
    spare = {"name": "kit", "stock": 1, "lead_time": 25, "holding_cost": 1}
    found = totals(40, part(life=10, corrective={"spare": "kit"}), spares=[spare])
    assert (found["cost_spares"], found["down_spare"], found["kit.taken"]) == (10, 15, 2)
    assert found["kit.fill_rate"] / 40 == 0.5


def test_a_single_purchase_suffices_as_a_poisson_count_says():
    fuse = part(life={"law": "exponential", "mean": 10}, corrective={"spare": "kit"})
    found = estimates(fuse, horizon=30, spares=[{"name": "kit", "stock": 3, "lead_time": 99}])
    assert holds(found["kit.never_out"], special.pdtr(3, 3))


def test_an_unbroken_job_waits_for_a_window_that_holds_it():
    waves = np.zeros(8_760)
    waves[[15, 21]] = 3
    job = part(life=10, corrective={"duration": 6, "unbroken": True, "needs": {"boat": 1}})
    boat = {"name": "boat", "max_wave": 2}
    found = totals(30, job, resources=[boat], weather={"hourly_wave": pack(waves)})
    assert (found["down_weather"], found["down_work"]) == (12, 6)


@pytest.mark.parametrize(("life", "down"), [(6.5, 3.5), (7.5, 26.5)])
def test_a_trip_takes_the_jobs_raised_before_it_set_out(life, down):
    job = part(life=life, corrective={"duration": 2, "needs": {"boat": 1}})
    horizon = life + down + 1
    assert (
        totals(horizon, job, resources=[{"name": "boat", "shift": [7, 19], "travel": 1}])["down"]
        == down
    )


def test_a_charter_is_called_stays_for_its_jobs_and_leaves():
    charter = {"mobilisation": 5, "cost": 100, "length": 3, "call_at": 2}
    lift = {"duration": 4, "needs": {"crane": 1}}
    parts = part(life=10, corrective=lift), part("b", life=12, corrective=lift)
    crane = {"name": "crane", "rate": 1, "charter": charter}
    found = totals(30, *parts, resources=[crane], ageing="always")
    # Called at 12 and there at 17. The second lift would start at 21, after its length.
    assert (found["cost"], found["crane.hired"], found["down"]) == (104, 4, 20)


def test_a_vessel_that_arrives_starts_a_campaign():
    lift = {"cost": 1, "needs": {"crane": 1}}
    worn = part(life=99, policy="age", age=50, opportunity=0.2, preventive=lift)
    study = {"resources": [{"name": "crane", "charter": {"length": 3}}], "units": 3}
    register = {"rows": "1,a,40\n2,a,5\n3,a,0\n"}
    assert totals(11, worn, start=register, **study)["cost"] == 3
    assert totals(11, worn | {"opportunity": 0.25}, start=register, **study)["cost"] == 2


def test_a_charter_that_is_called_at_the_start_is_paid():
    crane = {"name": "crane", "charter": {"length": 3, "cost": 100}}
    broken = part(life=99, hidden=True, corrective={"needs": {"crane": 1}})
    found = totals(10, broken, resources=[crane], start={"rows": "1,a,5,failed\n"})
    assert (found["cost"], found["failure_rate"]) == (100, 0)


def test_each_year_takes_a_whole_year_of_the_record_and_prices_its_wind():
    winds = np.repeat([5.0, 15.0], 8_760)
    output = {"price": 2, "power_curve": [[0, 0], [20, 2_000]]}
    study = {"horizon": "2 years", "weather": {"hourly_wind": pack(winds)}, "output": output}
    model = FleetModel(study | {"components": [service(first=0, duration="9 years")]})
    costs = model.by_period(model.complete({}), Streams(64, (0,)), 2, 8_760)["cost"] / 8_760
    assert {tuple(years) for years in costs.round(6).tolist()} == {(1, 1), (1, 3), (3, 1), (3, 3)}


def test_downtime_is_priced_by_month_from_today():
    study = {"time_unit": "months", "downtime_cost": list(range(1, 13))}
    stop = service(first=0.5, duration=1)
    assert totals(3, stop, **study)["cost"] == 1.5
    from_july = totals(3, stop, start={"today": "2030-07-02"}, **study)["cost"]
    assert from_july == pytest.approx(7.5, abs=0.02)


def test_a_discounted_cost_is_the_rate_of_equal_present_value():
    study = {"time_unit": "years", "discount_rate": 0.1}
    yearly = service(first=1, interval=1, cost=1)
    assert holds(estimates(yearly, **study)["cost"], math.log(1.1) / 0.1)
    crew = {"resources": [{"name": "crew", "rate": 7}]}
    assert totals(5, service(first=9), **study, **crew)["cost"] == 35


@pytest.mark.parametrize(("shape", "age"), [(3, 10), (3, 60), (0.6, 1e4)])
def test_the_long_run_has_no_bias_from_starting_new(shape, age):
    def survival(time):
        return math.exp(-((time / 80) ** shape))

    rate = (9 - 8 * survival(age)) / integrate.quad(survival, 0, age)[0]
    tasks = {"corrective": {"cost": 9}, "preventive": {"cost": 1}}
    bearing = part(life=WEIBULL | {"shape": shape}, policy="age", age=age, **tasks)
    assert holds(estimates(bearing)["cost"], rate)


def test_a_fixed_rhythm_is_not_met_in_one_phase():
    found = estimates(part(life=30, corrective={"duration": 7}), part("b", life=1e-3 + 11))
    assert holds(found["availability"], 30 / 37)


def test_like_parts_fall_out_of_step_in_the_long_run():
    pair = part(life=WEIBULL, count=2, needed=1, policy="age", age=15, preventive={"duration": 5})
    pair["corrective"] = {"duration": 5}
    lived = integrate.quad(lambda time: math.exp(-((time / 80) ** 3)), 0, 15)[0]
    out = 5 / (lived + 5)
    assert estimates(pair, ageing="always")["availability"].mean == pytest.approx(
        1 - out**2, abs=4e-3
    )


def test_minimal_repair_fails_by_the_cumulative_hazard():
    found = estimates(part(life=WEIBULL, corrective={"age_kept": 1}), horizon=200)
    assert holds(found["failure_rate"], (200 / 80) ** 3 / 200)


@pytest.mark.parametrize("limit", [0.3, 6, 400])
def test_wear_fails_as_a_gamma_process_does(limit):
    horizon = (limit + 0.3) / 0.5
    worn = part(wear={"shape": 0.5, "scale": 1, "limit": limit}, corrective={"duration": 1e6})
    found = estimates(worn, horizon=horizon, samples=16_384)
    assert holds(found["failure_rate"], special.gammaincc(0.5 * horizon, limit) / horizon)


def test_a_crew_queues_as_the_repairman_chain_does():
    weights = np.cumprod([1, *(n * 0.3 for n in range(4, 0, -1))])
    repair = {"duration": {"law": "exponential", "mean": 3}, "needs": {"crew": 1}}
    machine = part(life={"law": "exponential", "mean": 10}, corrective=repair)
    found = estimates(machine, units=4, resources=[{"name": "crew"}], samples=512)
    assert holds(found["availability"], 1 - weights @ np.arange(5) / weights.sum() / 4)
    assert holds(found["crew.use"], 1 - 1 / weights.sum())


def test_a_life_is_conditional_on_the_age_in_the_register():
    bearing = part(life=WEIBULL, corrective={"duration": 1e6})
    found = estimates(bearing, horizon=20, start={"rows": "1,a,70\n"})
    assert holds(found["failure_rate"], -math.expm1((70 / 80) ** 3 - (90 / 80) ** 3) / 20)


def test_an_unknown_state_is_conditional_on_having_lasted():
    moves = np.array([[0.7, 0.3, 0], [0, 0.5, 0.5], [0, 0, 1]])
    blade = part(states={"period": 1, "transitions": moves.tolist()}, corrective={"duration": 9})
    found = estimates(blade, horizon=1, start={"rows": "1,a,3.5\n"}, samples=16_384)
    now = np.linalg.matrix_power(moves, 3)[0, :2]
    assert holds(found["failure_rate"], 0.5 * now[1] / now.sum())


@pytest.mark.parametrize(
    ("duration", "stops", "down"),
    [
        (3, "throughout", 3),  # it waits for the morning, while the part runs on
        (9, "throughout", 9 + 16),  # no shift could hold it, so there is no use in waiting
        (3, "while worked", 3),
    ],
)
def test_planned_work_does_not_keep_a_part_out_overnight_if_it_need_not(duration, stops, down):
    job = service(first=14, duration=duration, stops=stops, needs={"crew": 1})
    crew = [{"name": "crew", "shift": [8, 16]}]
    assert totals(48, job, resources=crew)["down"] == down
    assert (totals(20, job, resources=crew)["down"] == 0) == (down == 3 and stops == "throughout")
