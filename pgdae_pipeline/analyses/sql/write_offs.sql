-- The stock that a warehouse has when it closes and does not send on, per warehouse, period and item.
CREATE TABLE write_offs AS
SELECT
    instance,  -- The scenario's name.
    method,  -- The solution method.
    warehouse,  -- The warehouse's id.
    period,  -- The first period in which it is closed.
    nullif(item, '') AS item,  -- The item's id; NULL in an instance without items.
    written_off AS quantity,  -- Item units written off.
    written_off * write_off_cost AS cost  -- What the plan is charged for them, as part of its site cost; 0 if the item has no write_off_cost.
FROM each_item_balance
JOIN each_item USING (instance, item)
WHERE written_off > 0
ORDER BY instance, method, each_item_balance.position, warehouse, each_item.position;
