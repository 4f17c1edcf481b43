-- $label of Silva (2012), from this study's solves of I-01 to I-30: $title.
-- As there, the mean is the size of the mean signed error against minlp; error_summary has the absolute errors too.
CREATE TABLE $name AS
WITH by_method AS (
    SELECT method, abs(avg(signed_error)) AS mean, stddev_samp(signed_error) AS "standard deviation"
    FROM error_metrics
    WHERE metric = '$column' AND regexp_full_match(instance, 'I-[0-9]{2}') AND instance BETWEEN '$first' AND 'I-30'
    GROUP BY method
)
SELECT
    statistic,  -- mean, or standard deviation (of the sample).
    max(value) FILTER (WHERE method = 'pwl10') AS pwl10,  -- For pwl10, the thesis's R1, as a fraction.
    max(value) FILTER (WHERE method = 'pwl20') AS pwl20,  -- For pwl20, the thesis's R2, as a fraction.
    max(value) FILTER (WHERE method = 'pwl100') AS pwl100  -- For pwl100, the thesis's R3, as a fraction.
FROM by_method
UNPIVOT INCLUDE NULLS (value FOR statistic IN (mean, "standard deviation"))
GROUP BY statistic
ORDER BY statistic;
