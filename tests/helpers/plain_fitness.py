"""Patt's automaton as the paper tells it: an object a cell, and each on cell pushes outward."""

import copy
import math

from terracell.core.models.fitness.rows import Cluster, Relation, RosePush, SitePush
from terracell.core.site.site import COMPASS


class Cell:
    def __init__(self, centre, facts, use, fixed, use_variation):
        self.centre, self.facts, self.use, self.fixed = centre, facts, use, fixed
        self.use_variation, self.age = use_variation, 0
        self.fitness = dict.fromkeys(use_variation, 0.0)
        self.beside, self.around, self.rings = [], [], {}

    def within(self, reach):
        if reach not in self.rings:
            found = {self}
            for _ in range(reach):
                found |= {other for cell in found for other in cell.around}
            self.rings[reach] = list(found - {self})
        return self.rings[reach]


def apart(one, other):
    return abs((one - other + 180) % 360 - 180)


class PlainFitness:
    """Starts from a stage that has not stepped yet, and draws the same chances."""

    def __init__(self, stage):
        plan, self.rules, self.settings = stage.plan, stage.rules, stage.settings
        self.random, self.north = copy.deepcopy(stage.random), plan.site.north
        self.mirrored, self.kinds = plan.site.latitude < 0, plan.uses.kinds
        names = [*plan.uses.names, None]
        self.cells = [
            Cell(
                tuple(plan.cells.centres[n].tolist()),
                {name: float(values[n]) for name, values in plan.cells.conditions.items()},
                names[plan.use[n]],
                bool(plan.fixed[n]),
                dict(zip(names, stage.use_variation[n].tolist())),
            )
            for n in range(len(plan.cells))
        ]
        for one, other, length in zip(*plan.cells.contacts):
            for cell, neighbour in ((one, other), (other, one)):
                self.cells[cell].around.append(self.cells[neighbour])
                if length > 0:
                    self.cells[cell].beside.append(self.cells[neighbour])
        self.roses = {}
        for row in self.rules.of(RosePush):
            self.roses.setdefault(row.use, {}).setdefault(row.direction, []).append(row)
        for cell in self.cells:
            cell.site, cell.never = dict.fromkeys(self.kinds, 0.0), set()
            for row in self.rules.of(SitePush):
                low, high, value = row.test.low, row.test.high, cell.facts[row.test.condition]
                if (low is None or value >= low) and (high is None or value < high):
                    if math.isinf(row.push):
                        cell.never.add(row.use)
                    else:
                        cell.site[row.use] += row.push
            if cell.use:
                cell.fitness[cell.use] = self.settings.turn_on

    def bearing(self, cell, other):
        east, north = other.centre[0] - cell.centre[0], other.centre[1] - cell.centre[1]
        return (math.degrees(math.atan2(east, north)) + self.north) % 360

    def push_roses(self, cell, reach, times):
        if roses := self.roses.get(cell.use):
            for other in cell.within(reach):
                bearing = self.bearing(cell, other)
                point = math.floor((180 - bearing if self.mirrored else bearing) / 45 + 0.5) % 8
                for row in roses.get(COMPASS[point], ()):
                    other.fitness[row.affects] += times * row.push

    def related(self, cell, row):
        """The cells that a cell pushes by a relation."""
        if row.where == "density":
            near = cell.within(row.reach)
            share = 100 * sum(other.use in row.use for other in near) / len(near)
            return [cell] if (row.low or 0) <= share < (row.high or math.inf) else []
        if cell.use not in row.use:
            return []
        if row.where == "beside":
            return cell.beside
        if row.where == "within reach":
            return cell.within(row.reach)
        if row.where == "facing":
            return [
                other
                for middle in cell.beside
                if self.kinds.get(middle.use) in ("open", "street")
                for other in middle.beside
                if apart(self.bearing(middle, cell), self.bearing(middle, other)) >= 140
            ]
        turn = {"downhill": 0, "along contour": 90, "uphill": 180}[row.where]
        return [
            other
            for other in cell.within(row.reach)
            if cell.facts["slope"] >= 1
            and abs(apart(self.bearing(cell, other), cell.facts["aspect"]) - turn) <= 30
        ]

    def groups(self, row):
        left = {cell for cell in self.cells if cell.use == row.use and cell.age >= row.after}
        while left:
            group = [left.pop()]
            for cell in group:
                group += [other for other in cell.beside if other in left]
                left.difference_update(cell.beside)
            yield group

    def step(self):
        settings, relations = self.settings, self.rules.of(Relation)
        for cell in self.cells:
            weight = settings.site_when_on if cell.use else 1
            for use in self.kinds:
                liking = cell.site[use] + settings.variation * cell.use_variation[use]
                cell.fitness[use] = settings.memory * cell.fitness[use] + weight * liking
        for cell in self.cells:
            self.push_roses(cell, 1, 1)
            for row in relations:
                for other in self.related(cell, row):
                    for use in row.affects:
                        other.fitness[use] += row.push
        for row in self.rules.of(Cluster):
            for group in self.groups(row):
                if row.least <= len(group) <= (row.most or math.inf):
                    for cell in group:
                        cell.fitness[row.use] += row.sign * row.own_push
                        if row.rose_push:
                            self.push_roses(cell, row.reach, row.sign * row.rose_push)
        count = len(self.cells)
        draws = self.random.random(count).tolist() if settings.pace < 1 else [0] * count
        for cell, draw in zip(self.cells, draws):
            cell.age += 1
            if not cell.fixed and (draw < settings.pace or cell.use in cell.never):
                use = self.fittest(cell)
                if use != cell.use:
                    cell.use, cell.age = use, 0

    def fittest(self, cell):
        allowed = {use: value for use, value in cell.fitness.items() if use not in cell.never}
        best = max(allowed, key=allowed.get, default=None)
        threshold = self.settings.turn_off if cell.use else self.settings.turn_on
        if best is None or allowed[best] < threshold:
            return None
        lead = allowed[best] - allowed.get(cell.use, -math.inf)
        return best if lead > self.settings.switch_margin else cell.use
