-- The page's rows on the items of one plan. The first three queries choose and list them; the rest are packed.

-- name: plans
SELECT instance, method
FROM solves
JOIN instances USING (instance)
WHERE items IS NOT NULL AND objective IS NOT NULL AND instance IN (SELECT unnest($shown))
ORDER BY method <> 'minlp', list_position($shown, instance), method;

-- name: weights
SELECT item, 1 + count(share) AS weight
FROM (SELECT instance, method, item, cost FROM item_costs)
LEFT JOIN plan_item_allocation USING (instance, method, item)
WHERE instance = $instance AND method = $method
GROUP BY item, cost
ORDER BY cost DESC, item;

-- name: items
SELECT item_costs.* EXCLUDE (instance, method, share, opening_stock, lowest_service_level), description, "group"
FROM item_costs
LEFT JOIN items USING (item)
WHERE instance = $instance AND method = $method AND item IN (SELECT unnest($chosen))
ORDER BY cost DESC, item;

-- name: stock
SELECT
    item, warehouse, period, ordered::INTEGER AS orders, order_quantity, stock, safety_stock, true_safety_stock,
    coalesce(separate_safety_stock, 0) AS separate_safety_stock,
    greatest(true_safety_stock - stock, 0) AS shortfall
FROM plan_item_stock
LEFT JOIN item_pooling_effect USING (instance, method, item, warehouse, period)
WHERE instance = $instance AND method = $method AND item IN (SELECT unnest($chosen))
ORDER BY ALL;

-- name: balance
SELECT item, warehouse, period, received, sent_on, cycle_stock
FROM stock_balance
WHERE instance = $instance AND method = $method AND item IN (SELECT unnest($chosen)) AND received + sent_on + cycle_stock > 0
ORDER BY ALL;

-- name: flows
SELECT item, warehouse, unit, period, share, quantity
FROM plan_item_allocation
WHERE instance = $instance AND method = $method AND item IN (SELECT unnest($chosen))
ORDER BY ALL;

-- name: transfers
SELECT item, from_warehouse, to_warehouse, period, quantity
FROM plan_transfers
WHERE instance = $instance AND method = $method AND item IN (SELECT unnest($chosen))
ORDER BY ALL;

-- name: policies
SELECT item, period, policy, main_policy
FROM item_allocation_policy
WHERE instance = $instance AND method = $method AND item IN (SELECT unnest($chosen))
ORDER BY ALL;

-- name: rules
SELECT item, warehouse, rule, orders, cost, breach, plan_orders, plan_cost, economic_order_quantity, reorder_point
FROM item_ordering_rules
WHERE instance = $instance AND method = $method AND item IN (SELECT unnest($chosen))
ORDER BY ALL;
