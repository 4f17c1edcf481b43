-- What each classic lot-sizing rule would cost, per plan and serving warehouse, for the planned
-- flows, transfers, open periods and safety stock (Silva 2012, 2.5, 3.1 and 3.4). With items, the rule is applied
-- to each, and these are the sums of item_ordering_rules.
-- Reads: planned_flows
CREATE TABLE ordering_rules (
    instance VARCHAR,  -- The scenario's name.
    method VARCHAR,  -- The solution method.
    warehouse VARCHAR,  -- The warehouse's id.
    rule VARCHAR,  -- wagner_whitin, silver_meal, periodic_order_quantity, least_unit_cost, part_period_balancing or lot_for_lot.
    orders INTEGER,  -- Orders that the rule places.
    ordering_cost DOUBLE,  -- Their fixed cost.
    holding_cost DOUBLE,  -- Cost of holding the rule's stock, the opening and the cycle stock included.
    cost DOUBLE,  -- Ordering, holding and rush cost. The other costs are the same under every rule.
    excess_cost DOUBLE,  -- Cost above Wagner-Whitin's, which is the least where no limit binds and nothing is rushed.
    breach VARCHAR,  -- Where the rule first breaks the order limit, and the storage limit; NULL if it keeps both.
    plan_orders INTEGER,  -- Orders that the plan itself places here.
    plan_cost DOUBLE,  -- The plan's own ordering, holding and rush cost here.
    mean_flow DOUBLE,  -- D: item units sent per open period.
    economic_order_quantity DOUBLE,  -- √(2 P D / M); NULL where holding is free, and with items.
    reorder_point DOUBLE,  -- Daily flow × lead time + mean safety stock; NULL with items, or if it needs the days in a period and they are unknown.
    shortfall DOUBLE,  -- Total by which the plan's stock here misses the true safety stock. The rules use the method's own curve too.
    rush_cost DOUBLE  -- Extra cost of what the rule buys in early periods.
);

-- The same for each item that a serving warehouse sends or holds, in plans with items.
-- Reads: planned_flows
CREATE TABLE item_ordering_rules (
    instance VARCHAR,  -- The scenario's name.
    method VARCHAR,  -- The solution method.
    item VARCHAR,  -- The item's id.
    warehouse VARCHAR,  -- The warehouse's id.
    rule VARCHAR,  -- The rule, as in ordering_rules.
    orders INTEGER,  -- Orders that the rule places.
    ordering_cost DOUBLE,  -- Their fixed cost.
    holding_cost DOUBLE,  -- Cost of holding the rule's stock, the opening and the cycle stock included.
    cost DOUBLE,  -- Ordering, holding and rush cost.
    excess_cost DOUBLE,  -- Cost above Wagner-Whitin's.
    breach VARCHAR,  -- Where the rule first breaks the item's order limit; NULL if it keeps it. Storage is shared, so is in ordering_rules.
    plan_orders INTEGER,  -- Orders that the plan itself places for the item here.
    plan_cost DOUBLE,  -- The plan's own ordering, holding and rush cost for it here.
    mean_flow DOUBLE,  -- D: item units sent per open period.
    economic_order_quantity DOUBLE,  -- √(2 P D / M); NULL where holding is free.
    reorder_point DOUBLE,  -- Daily flow × lead time + mean safety stock; NULL if that needs the days in a period and they are unknown.
    shortfall DOUBLE,  -- Total by which the item's stock here misses the true safety stock.
    rush_cost DOUBLE  -- Extra cost of what the rule buys in early periods.
);
