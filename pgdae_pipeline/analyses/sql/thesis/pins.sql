-- $label of Silva (2012), from this study's solves: $title.
CREATE TABLE $name AS
SELECT
    right(instance, 1)::INTEGER AS experiment,  -- Its number in the thesis.
    instance,  -- The scenario's name.
    change AS condition,  -- The pin.
    objective,  -- Total cost by minlp.
    seconds,  -- How long the solve took.
    status  -- How the solve ended; NULL if it has not run.
FROM instances
LEFT JOIN (FROM solves WHERE method = 'minlp') USING (instance)
WHERE regexp_full_match(instance, 'prototype-[1-8]')
ORDER BY experiment;
