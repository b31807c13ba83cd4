"""A column of water layers, each on its ring of bed, as the tables and loops of a program.

Cells are those of `calibra_lakes.lake.handover`. A program works on one basin and day at a time.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from calibra.lanes import Real, exp, maximum, where
from calibra.lanes.formulas import Formula, Table, index
from calibra.lanes.statements import Assignment, Loop, Statement, When, tabulate
from calibra_lakes.ecology.box import Box
from calibra_lakes.ecology.declarations import Names, Place, Pool, transfer, value_of
from calibra_lakes.ecology.ledger import Ledger
from calibra_lakes.ecology.sediment import SETTLED, Stage
from calibra_lakes.lake.handover import HOURS, Conditions, Water

BASIN, BOTTOM, TOP, STEPS, FIRST, LAST = map(index, ["basin", "bottom", "top", "steps", "first", "last"])
CELL_ROW, BASIN_ROW = index("cell row"), index("basin row")
"""Where the day starts in tables of days × cells, and the basin's place in those of days × basins."""
DAY, CELL, NOW = index("day"), index("cell"), index("now")
STEP = 1.0 / STEPS  # d

WATER = Water(*(Table(f"water.{name}", 1) for name in Water._fields))  # type: ignore[arg-type]
WEATHER = Conditions(*(Table(f"conditions.{name}", 1) for name in Conditions._fields))  # type: ignore[arg-type]
VOLUME, THICKNESS = WATER.volume[CELL_ROW + CELL], WATER.thickness[CELL_ROW + CELL]
BED_AREA, SURFACE_AREA = WATER.bed_area[CELL], WATER.surface_area[BASIN_ROW]
DEPTH = WATER.level[BASIN_ROW] - WATER.floor[CELL] - 0.5 * THICKNESS  # m, of the cell's middle
TEMPERATURE = WEATHER.temperature[CELL_ROW + CELL]
_CLEAREST = 1e-6  # optical depth


class DailyFlux(NamedTuple):
    """An output: the change that some processes make to a pool, times a factor, in mg/m²/d of surface."""

    name: str
    description: str
    pool: Pool
    processes: tuple[str, ...]
    factor: float = 1.0


def falling(pool: Pool, role: Pool | None = None) -> Pool:
    """What sinks to a pool of the bed between two of the bed's steps."""
    name = f"falling_{(role or pool).name}"
    return Pool(name, "g", pool.content, place="falling", part_of=pool.account, group=pool.group)


def upward(*body: Statement, lowest: Any = BOTTOM) -> Loop:
    """Each process has a loop of its own, since the processor overlaps the cells of a short loop only."""
    return Loop(CELL, lowest, TOP + 1, body)


def downward(*body: Statement) -> Loop:
    return Loop(CELL, BOTTOM, TOP + 1, body, backwards=True)


class Column:
    def __init__(
        self,
        pools: Sequence[Pool],
        roles: Mapping[Pool, Pool],
        parameters: Sequence[str],
        fluxes: Sequence[DailyFlux],
        ledger: Ledger | None,
    ) -> None:
        ends = dict.fromkeys(pool.settles_to for pool in pools if pool.settles_to)
        self._arriving = {falling(roles[SETTLED], SETTLED): roles[SETTLED]}
        self._arriving |= {
            falling(end): end for end in ends if end and end.place == "bed" and end is not SETTLED
        }
        self.carried = [pool for pool in pools if pool.place == "water" and not pool.swims]
        self.mixed = self.carried + [pool for pool in pools if pool.swims]
        self.pools = [*pools, *self._arriving]
        self._named = {pool.name: pool for pool in self.pools} | {
            role.name: own for role, own in roles.items()
        }
        self.parameters, self._fluxes, self.ledger = parameters, fluxes, ledger

        self._values = Table("values", len(parameters))
        self.p: Any = Names("parameter", parameters, lambda name: self._values[BASIN, parameters.index(name)])
        self.water = Table("water", columns=[*self.mixed, *self._arriving])
        self.bed = Table("bed", columns=[pool for pool in pools if pool.place == "bed"])
        self.tallies = Table("tallies", len(fluxes))
        self.basins, self.cells = Table("basins"), Table("cells")
        """For what a model keeps by basin and by cell."""
        self._before, self._midway, self._light, self._daily = map(
            Table, ["before", "midway", "light", "daily"]
        )
        self._lowest, self._sunlight = Table("lowest", 1), Table("sunlight", 1)
        self.by_cell = [
            self.water,
            self.bed,
            self.cells,
            self._before,
            self._midway,
            self._light,
            self._daily,
        ]
        """The tables with a row for each cell, and one to spare."""
        self.by_basin = [self.tallies, self.basins, *([ledger.table] if ledger else [])]
        self.surroundings: dict[str, Callable[[], Real]] = {
            "temperature": lambda: TEMPERATURE,
            "depth": lambda: DEPTH,
            "thickness": lambda: THICKNESS,
            "light": lambda: where(self.lowest_lit <= CELL, self.mean_over_layer("light"), 0.0),
            "overlying": lambda: VOLUME / BED_AREA,
            "surface": lambda: SURFACE_AREA / VOLUME,
        }

    @property
    def lowest_lit(self) -> Any:
        return self._lowest[0]

    @property
    def sunlight(self) -> Any:
        """W/m² under the surface, in the present step."""
        return self._sunlight[BASIN * STEPS + NOW]

    def table_of(self, pool: Pool) -> Table:
        return self.bed if pool.place == "bed" else self.water

    def at(self, pool: Pool, cell: Any = CELL) -> Any:
        return self.table_of(pool)[cell, self._named[pool.name]]

    def total(self, element: str) -> Real:
        """g/m³ in a sample of the cell's water."""
        return sum(pool.holds(element, self.p) * self.at(pool) for pool in self.carried)

    def box(self, step: Real = STEP) -> Box:
        extents: dict[Place, Real] = {"water": VOLUME, "bed": BED_AREA, "falling": 1.0}
        return Box(self._named, self.at, extents, self.p, step)

    def stored(self, box: Box) -> Assignment:
        """The box's changes, with what they add to the day's fluxes and to the ledger."""
        assignment = {self.at(pool): value for pool, value in box.changed.items()}
        for column, flux in enumerate(self._fluxes):
            for process in box.rates:
                for pool, term in process.stoichiometry.items():
                    if process.name in flux.processes and pool.name == flux.pool.name:
                        tally, gained = (
                            self.tallies[BASIN, column],
                            value_of(term, self.p) * box.grams(process),
                        )
                        assignment[tally] = assignment.get(tally, tally) + gained
        return assignment | (self.ledger.book(BASIN, box) if self.ledger else {})

    def react(
        self, *stages: Stage, step: Real = STEP, midway: bool = False, box: Box | None = None
    ) -> Assignment:
        """With `midway`, rates are taken half a step ahead, which makes them of second order."""
        box = box or self.box(step)
        own = {"step": lambda: box.step, "start": lambda: box.view(self.at), "rates": lambda: box.rates}
        own["time"] = lambda: (NOW + 1) * STEP - box.step  # d since midnight, at the start of the step
        known = self.surroundings | own
        surroundings = Names("property of the water", known, lambda name: known[name]())
        for stage in stages:
            if callable(stage):
                stage(box, surroundings)
            else:
                box.react(stage, surroundings, box.view(self._ahead) if midway else None)
        return self.stored(box)

    def react_in_bed(self, stages: Iterable[Stage], step: Real) -> Loop:
        """Between vertical walls there is no bed, and what falls goes on to the ring below."""
        box, passed = self.box(step), {}
        box.react(
            [transfer("arrival", way, end, box[way] / step, "falling") for way, end in self._arriving.items()]
        )
        for way in self._arriving:
            box[way] = passed[self.at(way)] = 0.0
            passed[self.at(way, CELL - 1)] = self.at(way, CELL - 1) + self.at(way)
        return downward(When(BED_AREA > 0.0, [self.react(*stages, box=box)]), When(BED_AREA == 0.0, [passed]))

    def _ahead(self, pool: Pool) -> Any:
        return self._midway[CELL, pool] if pool in self.carried and pool.floor >= 0.0 else self.at(pool)

    def earlier(self, pool: Pool) -> Any:
        """Its value at the start of the step."""
        self._ahead(pool)
        return self._before[CELL, pool]

    def extinction(self, background: Real, read: Callable[[Pool], Real] | None = None) -> Real:
        """1/m. Left to itself it takes the pools half a step ahead."""
        shading = (pool for pool in self.mixed if pool.shades)
        return background + sum(
            value_of(pool.shades, self.p) * (read or self._ahead)(pool) for pool in shading
        )

    def illuminate(self, surface: Real, extinction: Real, dark: Real) -> list[Statement]:
        """Follows the light down until it is `dark` for every member. Row i is cell i's lower face."""
        above, optical_depth = self._light[CELL + 1, "light"], maximum(extinction * THICKNESS, _CLEAREST)
        layer = {
            self._light[CELL, "per optical depth"]: where(above > dark, 1.0 / optical_depth, 0.0),
            self._light[CELL, "light"]: above * exp(-optical_depth),
            self.lowest_lit: CELL,
        }
        start = {self._light[TOP + 1, "light"]: surface, self.lowest_lit: TOP + 1}
        return [start, replace(downward(layer), as_long_as=above > dark)]

    def at_lit_faces(self, name: str, primitive: Callable[[Real], Real]) -> Statement:
        """Prepares `mean_over_layer` for a function f of the light I, from the primitive ∫ f(I) / I dI."""
        faces = {self._light[CELL, name]: primitive(self._light[CELL, "light"])}
        return When(self.lowest_lit <= TOP, [Loop(CELL, self.lowest_lit, TOP + 2, [faces])])

    def mean_over_layer(self, name: str) -> Real:
        rise = maximum(self._light[CELL + 1, name] - self._light[CELL, name], 0.0)
        mean: Real = rise * self._light[CELL, "per optical depth"]
        return mean

    def before_flows(self, beyond: Any) -> Statement:
        return Loop(
            CELL, BOTTOM, beyond, [{self._before[CELL, pool]: self.at(pool) for pool in self._trending}]
        )

    @property
    def _trending(self) -> list[Any]:
        return list(self._midway.columns)

    def day(self, step: Sequence[Statement]) -> tuple[list[Statement], Statement]:
        """What to do at dawn, and the steps from FIRST up to LAST. What changes daily is computed daily."""
        ahead: Assignment = {}
        at_dawn: Assignment = {}
        for pool in self._trending:
            now, before = self.at(pool), self._before[CELL, pool]
            ahead |= {self._midway[CELL, pool]: maximum(now + 0.5 * (now - before), 0.5 * now), before: now}
            # The first step's rates are taken halfway through the jump that the day's flows have just made.
            at_dawn[before] = now + (now - before)
        changing = {NOW, FIRST, LAST, self._lowest, self.basins, *self.by_cell}

        def slow(part: Formula) -> bool:
            by_member = WEATHER.temperature in part.depends or self._values in part.depends
            return by_member and CELL in part.depends and part.depends.isdisjoint(changing)

        body, daily = tabulate([upward(ahead), *step], self._daily, CELL, slow)
        # A step longer than an hour takes the mean light of its hours.
        hour, hours, first = index("hour"), maximum(HOURS // STEPS, 1), NOW * HOURS // STEPS
        summed = {self.sunlight: self.sunlight + WEATHER.light[BASIN_ROW * HOURS + hour] * (1.0 / hours)}
        spread = Loop(NOW, 0, STEPS, [{self.sunlight: 0.0}, Loop(hour, first, first + hours, [summed])])
        cleared = {self.tallies[BASIN, column]: 0.0 for column in range(len(self._fluxes))}
        return [cleared, spread, upward(at_dawn), upward(daily)], Loop(NOW, FIRST, LAST, body)
