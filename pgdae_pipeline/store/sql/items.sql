-- The items of each instance that plans them one by one.
-- Stage: scenarios
CREATE TABLE instance_items (
    instance VARCHAR,  -- The scenario's name.
    item VARCHAR,  -- The item's id.
    position INTEGER,  -- Its place in the instance, from 1.
    size DOUBLE,  -- What one of it counts for in transport cost, storage and throughput.
    write_off_cost DOUBLE,  -- Cost of each one that a warehouse has when it closes.
    resupply_cost DOUBLE  -- A: cost per item unit and day of lead time.
);

-- The values that count for each item at each warehouse, whether the item or the warehouse states them.
-- Stage: scenarios
CREATE TABLE instance_item_warehouses (
    instance VARCHAR,  -- The scenario's name.
    item VARCHAR,  -- The item's id.
    warehouse VARCHAR,  -- The warehouse's id.
    lead_time DOUBLE,  -- L: days from order to receipt.
    safety_factor DOUBLE,  -- z: standard deviations of lead-time demand held as safety stock; fitted, with safety_stock: history.
    order_cost DOUBLE,  -- P: cost per order.
    holding_cost DOUBLE,  -- M: cost per item unit and period.
    initial_stock DOUBLE,  -- Stock before the first period.
    max_order DOUBLE,  -- G: the largest order; NULL for no limit.
    rush_cost DOUBLE,  -- Cost of each item unit bought in an early period.
    cycle_stock DOUBLE  -- What is held above the end stock, as a share of the period's outflow.
);

-- The units that use each item.
-- Stage: scenarios
CREATE TABLE instance_item_units (
    instance VARCHAR,  -- The scenario's name.
    item VARCHAR,  -- The item's id.
    unit VARCHAR,  -- The unit's id.
    demand_sd DOUBLE  -- σ: standard deviation of demand per day.
);

-- Demand per instance, item, unit that uses it, and period.
-- Stage: scenarios
CREATE TABLE instance_item_demand (
    instance VARCHAR,  -- The scenario's name.
    item VARCHAR,  -- The item's id.
    unit VARCHAR,  -- The unit's id.
    period VARCHAR,  -- The period's label.
    demand DOUBLE  -- D, in item units; NULL when the unit is out of service.
);

-- The current plans of instances with items, per item, warehouse and period. A row of zeros may be left out.
-- Stage: solves
CREATE TABLE plan_item_stock (
    instance VARCHAR,  -- The scenario's name.
    method VARCHAR,  -- The solution method.
    item VARCHAR,  -- The item's id.
    warehouse VARCHAR,  -- The warehouse's id.
    period VARCHAR,  -- The period's label.
    open BOOLEAN,  -- Whether the warehouse works in this period.
    ordered BOOLEAN,  -- y: whether an order of the item arrives.
    order_quantity DOUBLE,  -- q: item units ordered.
    stock DOUBLE,  -- E: stock at the end of the period.
    safety_stock DOUBLE,  -- What the method's own curve demands.
    true_safety_stock DOUBLE,  -- z √v, where v is the variance of lead-time demand served.
    service_level DOUBLE  -- Φ(stock / √v), which is nominal; NULL where v is 0.
);

-- The current plans of instances with items, per positive share of a unit's demand for an item.
-- Stage: solves
CREATE TABLE plan_item_allocation (
    instance VARCHAR,  -- The scenario's name.
    method VARCHAR,  -- The solution method.
    item VARCHAR,  -- The item's id.
    warehouse VARCHAR,  -- The warehouse's id.
    unit VARCHAR,  -- The unit's id.
    period VARCHAR,  -- The period's label.
    share DOUBLE,  -- w: the fraction of the unit's demand for the item that this warehouse serves.
    quantity DOUBLE  -- Share × demand, in item units.
);
