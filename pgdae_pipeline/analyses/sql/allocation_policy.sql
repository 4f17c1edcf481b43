-- The item '' is the network as a whole: the lanes of all items together.

CREATE TEMP TABLE each_item_policy AS
WITH flows AS (
    FROM plan_item_allocation
    UNION ALL BY NAME
    SELECT * EXCLUDE (volume), '' AS item FROM plan_allocation
), shares AS (
    SELECT
        *,
        share >= 0.01 OR share = max(share) OVER (PARTITION BY instance, method, item, period, unit) AS main
    FROM flows
), counted AS (
    SELECT
        instance,
        method,
        item,
        period,
        main_only,
        count(DISTINCT warehouse) AS warehouses,
        count(DISTINCT unit) AS units,
        count(*) AS lanes,
        CASE
            WHEN warehouses = 1 THEN 'centralised'
            WHEN lanes = units THEN 'independent'
            WHEN lanes = warehouses * units THEN 'cross-filling'
            ELSE 'mixed'
        END AS policy
    FROM shares, (VALUES (false), (true)) AS views (main_only)
    WHERE main OR NOT main_only
    GROUP BY instance, method, item, period, main_only
)
SELECT
    whole.* EXCLUDE (main_only),
    main.policy AS main_policy, main.warehouses AS main_warehouses, main.lanes AS main_lanes, position
FROM (FROM counted WHERE NOT main_only) AS whole
JOIN (FROM counted WHERE main_only) AS main USING (instance, method, item, period)
JOIN instance_periods USING (instance, period);

-- How each plan with items shares out each item's demand, in each period in which a unit uses it.
CREATE TABLE item_allocation_policy AS
SELECT
    instance,  -- The scenario's name.
    method,  -- The solution method.
    item,  -- The item's id.
    period,  -- The period's label.
    policy,  -- centralised, independent, cross-filling or mixed, as in allocation_policy.
    main_policy,  -- The same, without shares under 1%. A unit's largest share always counts.
    units,  -- Units in service that use the item.
    warehouses,  -- Warehouses that serve some of them.
    lanes,  -- Pairs of warehouse and unit with a share.
    main_warehouses,  -- Warehouses that serve some of them, without shares under 1%.
    main_lanes  -- Pairs with a share, without shares under 1%.
FROM each_item_policy
WHERE item <> ''
ORDER BY instance, method, item, position;

-- How each plan shares out demand in each period that has a unit in service (Silva 2012, 3.2 and 6.3).
-- With items, all their lanes together, and cross-filling only if some item is: see item_allocation_policy.
CREATE TABLE allocation_policy AS
WITH items AS (
    SELECT
        instance,
        method,
        period,
        bool_or(policy = 'cross-filling') AS crosses,
        bool_or(main_policy = 'cross-filling') AS main_crosses,
        count(*) FILTER (WHERE main_policy = 'centralised') AS centralised_items,
        count(*) FILTER (WHERE main_policy = 'independent') AS independent_items,
        count(*) FILTER (WHERE main_policy IN ('cross-filling', 'mixed')) AS split_items
    FROM item_allocation_policy
    GROUP BY ALL
)
SELECT
    instance,  -- The scenario's name.
    method,  -- The solution method.
    period,  -- The period's label.
    if(policy = 'cross-filling' AND NOT crosses, 'mixed', policy)
        AS policy,  -- centralised (one warehouse serves), independent (one warehouse per unit), cross-filling (every serving warehouse serves every unit) or mixed.
    if(main_policy = 'cross-filling' AND NOT main_crosses, 'mixed', main_policy)
        AS main_policy,  -- The same, without shares under 1%. A unit's largest share always counts.
    units,  -- Units in service.
    warehouses,  -- Warehouses that serve some unit.
    lanes,  -- Pairs of warehouse and unit with a share.
    main_warehouses,  -- Warehouses that serve some unit, without shares under 1%.
    main_lanes,  -- Pairs with a share, without shares under 1%.
    status,  -- optimal, or feasible for a plan that was not proved best.
    shortfall,  -- Total by which the plan's stock misses the true safety stock, over all periods.
    centralised_items,  -- Items that come from one warehouse, without shares under 1%; NULL without items.
    independent_items,  -- Items that come from several, but from one for each unit.
    split_items  -- Items that some unit gets from several warehouses.
FROM each_item_policy
JOIN solves USING (instance, method)
LEFT JOIN items USING (instance, method, period)
WHERE item = ''
ORDER BY instance, method, position;
