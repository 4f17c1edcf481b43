-- The page's details for each instance that it can afford them for.

-- name: periods
SELECT instance, period
FROM instance_periods
WHERE instance IN (SELECT unnest($shown))
ORDER BY instance, position;

-- name: sites
SELECT instance, warehouse, initially_open, latitude, longitude
FROM instance_warehouses
WHERE instance IN (SELECT unnest($shown))
ORDER BY instance, position;

-- name: units
SELECT instance, unit, latitude, longitude
FROM instance_units
WHERE instance IN (SELECT unnest($shown))
ORDER BY instance, position;

-- name: demand
SELECT instance, unit, period, demand
FROM instance_demand
WHERE instance IN (SELECT unnest($shown)) AND demand IS NOT NULL;

-- name: stock
SELECT
    instance, method, warehouse, period, open, item_orders AS orders, order_quantity, stock, safety_stock,
    true_safety_stock, service_level,
    coalesce(sent, 0) AS sent,
    coalesce(separate_safety_stock, 0) AS separate_safety_stock,
    item_shortfall AS shortfall
FROM plan_stock
JOIN instance_periods USING (instance, period)
LEFT JOIN pooling_effect USING (instance, method, warehouse, period)
LEFT JOIN (
    SELECT instance, method, warehouse, period, sum(quantity) AS sent FROM plan_allocation GROUP BY ALL
) USING (instance, method, warehouse, period)
WHERE instance IN (SELECT unnest($shown))
ORDER BY instance, method, warehouse, position;

-- name: flows
SELECT * EXCLUDE (volume) FROM plan_allocation WHERE instance IN (SELECT unnest($shown));

-- name: use
FROM site_use
WHERE instance IN (SELECT unnest($shown)) AND coalesce(storage_use, throughput_use, order_use) IS NOT NULL;

-- name: policies
SELECT instance, method, period, policy, main_policy, centralised_items, independent_items, split_items
FROM allocation_policy
WHERE instance IN (SELECT unnest($shown));

-- name: rules
SELECT
    instance, method, warehouse, rule, orders, cost, breach, plan_orders, plan_cost,
    economic_order_quantity, reorder_point
FROM ordering_rules
WHERE instance IN (SELECT unnest($shown));
