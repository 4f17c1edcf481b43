-- $label of Silva (2012), from this study's solves: $title, by instance and method.
CREATE TABLE $name AS
SELECT
    CASE WHEN instance <= 'I-21' THEN 'I' ELSE 'II' END AS instance_set,  -- I changes one parameter of I-01; II changes its size.
    instance,  -- The scenario's name.
    max(solved.$column) FILTER (WHERE method = 'minlp') AS minlp,  -- By minlp; NULL where the thesis would print SR, or not solved yet.
    max(solved.$column) FILTER (WHERE method = 'pwl10') AS pwl10,  -- By pwl10, the thesis's R1.
    max(solved.$column) FILTER (WHERE method = 'pwl20') AS pwl20,  -- By pwl20, the thesis's R2.
    max(solved.$column) FILTER (WHERE method = 'pwl100') AS pwl100,  -- By pwl100, the thesis's R3.
    max(shortfall) FILTER (WHERE method = 'pwl10') AS pwl10_shortfall,  -- Total by which pwl10's stock misses the true safety stock.
    max(shortfall) FILTER (WHERE method = 'pwl20') AS pwl20_shortfall,  -- The same for pwl20.
    max(shortfall) FILTER (WHERE method = 'pwl100') AS pwl100_shortfall,  -- The same for pwl100.
    string_agg(method || ': ' || status, ', ' ORDER BY length(method), method) FILTER (WHERE status <> 'optimal')
        AS not_optimal  -- The solves that did not end optimal, with their status.
FROM instances
LEFT JOIN (FROM solves WHERE method IN ('minlp', 'pwl10', 'pwl20', 'pwl100')) AS solved USING (instance)
WHERE regexp_full_match(instance, 'I-[0-9]{2}') AND instance BETWEEN '$first' AND 'I-30'
GROUP BY instance
ORDER BY instance;
