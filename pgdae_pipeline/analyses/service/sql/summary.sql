-- Each stock policy in one row: its safety stock beside the plan's and, in a back-test or holdout, what it served.
CREATE TABLE service_summary AS
WITH policies AS (
    SELECT
        instance, method, min(stock_policy.service_level) AS lowest, max(stock_policy.service_level) AS highest,
        sum(plan_safety_stock * unit_value) AS planned, sum(safety_stock * unit_value) AS held
    FROM stock_policy
    JOIN instance_item_service USING (instance, item, warehouse)
    GROUP BY ALL
), tests AS (
    SELECT
        instance, method, sum(lines)::BIGINT AS all_lines, sum(lines_filled) AS filled,
        sum(formula_lines_filled) AS formula_filled,
        sum(first_requests)::BIGINT AS first_requests, sum(lines_passed_on)::BIGINT AS lines_passed_on,
        coalesce(sum(lines) FILTER (WHERE warehouse IS NULL), 0)::BIGINT AS lost,
        sum(lines * service_level) AS promised, sum(stock_value) AS value, sum(formula_stock_value) AS formula_value
    FROM backtest_service
    GROUP BY ALL
), todays AS (
    SELECT instance, method, sum(lines_filled) / nullif(sum(lines), 0) AS current_served, sum(stock_value) AS current_stock_value
    FROM backtest_current
    GROUP BY ALL
)
SELECT
    instance,  -- The scenario's name.
    method,  -- The solution method.
    safety_stock,  -- The rule: formula, whose service level is nominal, or history.
    lowest AS lowest_service_level,  -- The least that is asked of any item.
    highest AS highest_service_level,  -- The most.
    planned / periods AS plan_safety_value,  -- The value of the plan's safety stock, in the mean period.
    held / periods AS policy_safety_value,  -- That of the policy's.
    all_lines AS lines,  -- Days with demand in the back-test or holdout, over all warehouses and items; NULL with neither.
    lost AS unplanned_lines,  -- Those for which the plan has no warehouse.
    promised / nullif(all_lines - lost, 0) AS asked,  -- The service level, averaged over the lines that have a warehouse.
    filled / nullif(all_lines, 0) AS served,  -- The share of all lines that were served in full.
    formula_filled / nullif(all_lines, 0) AS formula_served,  -- The same, had the network held z σ √L.
    value AS stock_value,  -- The value of the mean stock in the back-test.
    formula_value AS formula_stock_value,  -- The same, had the network held z σ √L.
    first_requests,  -- The lines with a request from a unit that had not used the item before the cut.
    lines_passed_on,  -- Those that went to another site than the unit's own or nearest, which does not stock the item.
    current_served,  -- The share of lines that today's levels serve on today's network, in the same replay; they may have seen those periods.
    current_stock_value  -- The value of their mean stock.
FROM policies
JOIN instance_service USING (instance)
JOIN (SELECT instance, periods FROM instances) USING (instance)
LEFT JOIN tests USING (instance, method)
LEFT JOIN todays USING (instance, method)
ORDER BY instance, method;
