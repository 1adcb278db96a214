"""Move the stocks and states on by one step."""

from collections.abc import Callable

from sdmodel.compiler.codegen.ir import F64
from sdmodel.compiler.codegen.lanes import IR, Index
from sdmodel.compiler.codegen.workspace import Workspace
from sdmodel.model.dimensions import size_of
from sdmodel.model.variables import Pipeline, inner_name

# Each later stage of RK4: how far into the step it looks, and the weight of the stage before.
_RK4_STAGES = ((0.5, 1.0), (0.5, 2.0), (1.0, 2.0))


def euler(workspace: Workspace, compute_rates: Callable[[], None]) -> None:
    code, layout = workspace.code, workspace.layout
    dt = workspace.get("dt")
    for i in code.count(len(layout.stocks)):
        stock, rate = (code.offset(i, plus=each.start) for each in (layout.stocks, layout.rates))
        change = code.op("fmul", dt, workspace.load(rate))
        workspace.store(stock, code.op("fadd", workspace.load(stock), change))


def rk4(workspace: Workspace, compute_rates: Callable[[], None]) -> None:
    """The classical Runge-Kutta method. The first stage's rates are already in place."""
    code, layout = workspace.code, workspace.layout
    dt, count = workspace.get("dt"), len(layout.stocks)
    regions = (layout.stocks, layout.rates, layout.stage_base, layout.stage_sum)

    def move(slots: list[Index], span: IR, rate: IR) -> None:
        change = code.op("fmul", span, rate)
        workspace.store(slots[0], code.op("fadd", workspace.load(slots[2]), change))

    workspace.copy(layout.stocks.start, layout.stage_base.start, count)
    for stage, (reach, weight) in enumerate(_RK4_STAGES):
        span = code.op("fmul", reach, dt)
        for i in code.count(count):
            slots = [code.offset(i, plus=region.start) for region in regions]
            rate = workspace.load(slots[1])
            weighted = code.op("fmul", weight, rate)
            total = code.op("fadd", workspace.load(slots[3]), weighted) if stage else weighted
            workspace.store(slots[3], total)
            move(slots, span, rate)
        workspace.set("time", code.op("fadd", workspace.get("step_time"), span))
        compute_rates()
    for i in code.count(count):
        slots = [code.offset(i, plus=region.start) for region in regions]
        total = code.op("fadd", workspace.load(slots[3]), workspace.load(slots[1]))
        move(slots, code.op("fdiv", dt, 6.0), total)


INTEGRATORS = {"euler": euler, "rk4": rk4}


def deliver(workspace: Workspace, pipeline: Pipeline, queue: IR, horizon: IR, step: IR) -> None:
    """Queue what a pipeline sends now, and make what arrives at the next step its next value."""
    code, layout, rows = workspace.code, workspace.layout, workspace.layout.queue_rows
    for cell in code.count(size_of(pipeline.dims)):
        sent, lag, following = (
            code.offset(cell, plus=workspace.first(inner_name(role, pipeline.key)))
            for role in ("sent", "lag", "next")
        )
        now = code.offset(step, rows, code.offset(cell, plus=layout.pipelines[pipeline.key]))
        # The queue's last place lies past the end of the run, and takes all that would come later.
        longest = code.to_real(code.op("sub", horizon, step, 1))
        steps = code.op("fadd", workspace.load(lag), 0.5 + 1e-9)
        steps = code.select(code.compare(">", steps, 1.0), steps, 1.0)
        steps = code.to_int(code.select(code.compare("<", steps, longest), steps, longest))
        places = code.offset(code.offset(steps, rows, now), code.lanes, code.lane_numbers())
        amounts = workspace.load(sent)
        for lane in range(code.lanes):
            place, amount = code.address(queue, code.lane(places, lane)), code.lane(amounts, lane)
            if pipeline.arrivals == "sum":
                waiting = code.ir.load(place, typ=F64)
                amount = code.select(code.is_nan(waiting), amount, code.op("fadd", waiting, amount))
            code.ir.store(amount, place)
        due = code.ir.load(
            code.address(queue, code.offset(now, plus=rows), code.reals), typ=code.reals
        )
        workspace.store(following, code.select(code.is_nan(due), workspace.load(following), due))
