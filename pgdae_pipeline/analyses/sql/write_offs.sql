-- The stock that a plan loses by closing a warehouse, per warehouse, period and item.
CREATE TABLE write_offs AS
WITH kept AS (
    SELECT instance, method, item, warehouse, position, stock
    FROM each_item_stock
    JOIN instance_periods USING (instance, period)
    UNION ALL
    SELECT instance, method, item, warehouse, 0, initial_stock
    FROM each_item_warehouse
    JOIN (SELECT instance, method FROM solves) USING (instance)
), brought AS (
    -- Less than the checker lets pass in a balance is rounding, not stock.
    SELECT * REPLACE (position + 1 AS position) FROM kept WHERE stock > 1e-5
), closed AS (
    SELECT instance, method, warehouse, period, position
    FROM plan_stock
    JOIN instance_periods USING (instance, period)
    WHERE NOT open
)
SELECT
    instance,  -- The scenario's name.
    method,  -- The solution method.
    warehouse,  -- The warehouse's id.
    period,  -- The first period in which it is closed.
    nullif(item, '') AS item,  -- The item's id; NULL in an instance without items.
    stock AS quantity,  -- Item units written off.
    stock * write_off_cost AS cost  -- What the plan is charged for them, as part of its site cost; 0 if the item has no write_off_cost.
FROM brought
JOIN closed USING (instance, method, warehouse, position)
JOIN each_item USING (instance, item)
ORDER BY instance, method, closed.position, warehouse, each_item.position;
