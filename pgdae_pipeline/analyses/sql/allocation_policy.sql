-- How each plan shares out demand in each period that has a unit in service (Silva 2012, 3.2 and 6.3).
CREATE TABLE allocation_policy AS
WITH shares AS (
    SELECT
        *,
        share >= 0.01 OR share = max(share) OVER (PARTITION BY instance, method, period, unit) AS main
    FROM plan_allocation
), counted AS (
    SELECT
        instance,
        method,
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
    GROUP BY instance, method, period, main_only
)
SELECT
    instance,  -- The scenario's name.
    method,  -- The solution method.
    period,  -- The period's label.
    whole.policy AS policy,  -- centralised (one warehouse serves), independent (one warehouse per unit), cross-filling (every serving warehouse serves every unit) or mixed.
    main.policy AS main_policy,  -- The same, without shares under 1%. A unit's largest share always counts.
    whole.units AS units,  -- Units in service.
    whole.warehouses AS warehouses,  -- Warehouses that serve some unit.
    whole.lanes AS lanes,  -- Pairs of warehouse and unit with a share.
    main.warehouses AS main_warehouses,  -- Warehouses that serve some unit, without shares under 1%.
    main.lanes AS main_lanes,  -- Pairs with a share, without shares under 1%.
    status,  -- optimal, or feasible for a plan that was not proved best.
    shortfall  -- Total by which the plan's stock misses the true safety stock, over all periods.
FROM (FROM counted WHERE NOT main_only) AS whole
JOIN (FROM counted WHERE main_only) AS main USING (instance, method, period)
JOIN solves USING (instance, method)
JOIN instance_periods USING (instance, period)
ORDER BY instance, method, position;
