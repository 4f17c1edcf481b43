"""A stand-in for an ERP and its stores. It shares no code with the product's simulator.

It reviews weekly. Suppliers keep their lead times, moves arrive at once, and expediting does
nothing. A base that lacks an item borrows it; what no base has is owed, or bought in an emergency.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date, timedelta
from itertools import pairwise
from typing import Any, NamedTuple

import pandas as pd

HOLDING_RATE, LOAN_DAYS = 0.2, 2
EMERGENCY = {"cost": 500, "premium": 0.5}
Shelf = tuple[str, str]  # a warehouse and an item


class Advice(NamedTuple):
    """A month's actions, the levels that change, and any outlook."""

    actions: list[dict[str, Any]]
    levels: dict[Shelf, tuple[float, float]]
    outlook: pd.DataFrame | None = None


@dataclass
class Line:
    order: str
    warehouse: str
    item: str
    quantity: float
    ordered_on: date
    due_on: date


@dataclass
class Store:
    items: dict[str, dict[str, Any]]
    freight: dict[str, dict[str, float]]  # to each site from each, itself and the nearest first
    order_cost: float
    levels: dict[Shelf, tuple[float, float]]
    stock: dict[Shelf, float] = field(default_factory=dict)
    lines: list[Line] = field(default_factory=list)
    waiting: dict[Shelf, list[float]] = field(default_factory=dict)
    count: dict[str, float] = field(default_factory=dict)
    spent_on: dict[str, float] = field(default_factory=dict)  # by item, with its waiting
    placed: int = 0
    # Of the advice that it has followed: each maximum's steps, and the first of its own orders.
    steps: dict[Shelf, list[float]] = field(default_factory=dict)
    first_own: date | None = None

    def __post_init__(self) -> None:
        self.stock = {shelf: high for shelf, (_, high) in self.levels.items()}

    def add(self, **amounts: float) -> None:
        for name, amount in amounts.items():
            self.count[name] = self.count.get(name, 0.0) + amount

    def pay(self, item: str, **costs: float) -> None:
        self.add(**costs)
        self.spent_on[item] = self.spent_on.get(item, 0.0) + sum(costs.values())

    def live(self, day: date, requests: list[tuple[str, str, float]]) -> None:
        if day.weekday() == 0:
            self._review(day)
        for line in self.lines:
            self._change((line.warehouse, line.item), line.quantity * (line.due_on <= day))
        self.lines = [line for line in self.lines if line.due_on > day and line.quantity > 0]
        for shelf, owed in list(self.waiting.items()):
            self._borrow(shelf, 0)
            while owed and sum(owed[1:]) + self.stock[shelf] >= -1e-9:
                owed.pop(0)
            self.pay(shelf[1], waiting=len(owed) * self.items[shelf[1]]["shortage_cost"])
            if not owed:
                del self.waiting[shelf]
        for site, item, quantity in requests:
            self._issue(day, (site, item), quantity)

    @property
    def cost(self) -> float:
        return self.count["money"] + self.count.get("waiting", 0.0)

    @property
    def turned_back(self) -> int:
        return sum(a * b < 0 for own in self.steps.values() for a, b in pairwise(own))

    def follow(self, day: date, advice: Advice) -> None:
        self.add(changes=len(advice.levels) * (self.first_own is not None), cancelled=0)
        self.first_own = self.first_own or day
        for action in advice.actions:
            self._carry_out(day, action)
        for shelf, (low, high) in advice.levels.items():
            if step := high - self.levels.get(shelf, (0, 0))[1]:
                self.steps.setdefault(shelf, []).append(step)
            self.levels[shelf] = low, high

    def positions(self) -> dict[Shelf, float]:
        position = defaultdict(float, self.stock)
        for line in self.lines:
            position[line.warehouse, line.item] += line.quantity
        return position

    def _carry_out(self, day: date, action: dict[str, Any]) -> None:
        kind, quantity, item = action["action"], action["quantity"], action["item"]
        if kind == "buy":
            self._buy(day, (action["warehouse"], item), quantity, "lead_time")
        elif kind == "move":
            self._send(action["from_warehouse"], (action["warehouse"], item), quantity)
        elif kind in ("cancel", "redirect"):
            site = action["from_warehouse"] or action["warehouse"]
            line = next(o for o in self.lines if (o.order, o.warehouse) == (action["order"], site))
            # A supplier takes an order back only in the first half of its lead time.
            quantity *= kind == "redirect" or day - line.ordered_on <= line.due_on - day
            line.quantity -= quantity
            if kind == "cancel":
                is_own = line.ordered_on >= (self.first_own or day)
                self.add(ordered=-quantity * self.items[item]["price"], cancelled=is_own)
            else:
                moved = {"warehouse": action["warehouse"], "quantity": quantity}
                self.lines.append(Line(**vars(line) | moved))

    def tables(self) -> dict[str, pd.DataFrame]:
        shelves = sorted({*self.levels, *self.stock})
        rows = [(*s, self.stock.get(s, 0), *self.levels.get(s, (0, 0))) for s in shelves]
        columns = ["warehouse", "item", "quantity", "reorder_point", "order_up_to"]
        lines = pd.DataFrame(map(vars, self.lines), columns=list(Line.__annotations__))
        return {
            "stock": pd.DataFrame(rows, columns=columns),
            "deliveries": lines.assign(received_on=""),
        }

    def _review(self, day: date) -> None:
        position = self.positions()
        for shelf in sorted({*position, *self.levels}):
            low, high = self.levels.get(shelf, (0, 0))
            if position[shelf] <= max(low, -1e-6) and position[shelf] < high:
                self._buy(day, shelf, high - position[shelf], "lead_time")
        for (_, item), quantity in self.stock.items():
            value = max(quantity, 0) * self.items[item]["price"]
            self.pay(item, money=value * HOLDING_RATE * 7 / 365.25)

    def _buy(self, day: date, shelf: Shelf, quantity: float, days: str) -> None:
        item, self.placed = self.items[shelf[1]], self.placed + 1
        due = day + timedelta(round(item[days]))
        self.lines.append(Line(f"P{self.placed}", *shelf, quantity, day, due))
        self.add(ordered=quantity * item["price"])
        self.pay(shelf[1], money=self.order_cost)

    def _change(self, shelf: Shelf, quantity: float) -> None:
        self.stock[shelf] = self.stock.get(shelf, 0.0) + quantity

    def _send(self, sender: str, shelf: Shelf, quantity: float) -> None:
        site, item = shelf
        self._change((sender, item), -quantity)
        self._change(shelf, quantity)
        self.pay(
            item, money=quantity * self.freight[site][sender] * self.items[item].get("size", 1)
        )

    def _borrow(self, shelf: Shelf, wanted: float) -> None:
        for lender in list(self.freight[shelf[0]])[1:]:
            lent = min(wanted - self.stock.get(shelf, 0), self.stock.get((lender, shelf[1]), 0))
            if lent > 0:
                self._send(lender, shelf, lent)

    def _issue(self, day: date, shelf: Shelf, quantity: float) -> None:
        site, name = shelf
        item, is_there = self.items[name], self.stock.get(shelf, 0) >= quantity
        self._borrow(shelf, quantity)
        lacking = quantity - min(max(self.stock.get(shelf, 0), 0), quantity)
        self._change(shelf, -quantity)
        self.add(requests=1, served=lacking <= 1e-9)
        if lacking <= 1e-9:
            self.pay(name, waiting=LOAN_DAYS * item["shortage_cost"] * (not is_there))
            return
        sites = self.freight[site]
        owner = next((s for s in sites if self.levels.get((s, name), (0, 0))[1] > 0), site)
        self._send(owner, shelf, lacking)
        self.waiting.setdefault((owner, name), []).append(lacking)
        owed, wait = -sum(self.stock.get((s, name), 0) for s in sites), item["lead_time"] + 4
        for line in sorted((o for o in self.lines if o.item == name), key=lambda o: o.due_on):
            if owed > 1e-9 >= (owed := owed - line.quantity):
                wait = (line.due_on - day).days
        extra = EMERGENCY["cost"] + EMERGENCY["premium"] * lacking * item["price"]
        if (wait - item["emergency_days"]) * item["shortage_cost"] > extra:
            self._buy(day, (owner, name), lacking, "emergency_days")
            self.pay(name, money=extra)
