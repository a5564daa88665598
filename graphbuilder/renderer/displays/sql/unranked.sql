-- Links that put nothing above anything, whatever their code says. Agencies code an orchestra's
-- conductor or a family's member as "narrower", for want of a better code.
CREATE TABLE unranked AS
SELECT link FROM misfits
UNION
SELECT link FROM live_links l
JOIN records here USING (node) LEFT JOIN records there ON there.node = l.target
WHERE list_has_any(l.relations, ['broader-name', 'narrower-name'])
    AND 'person' IN (here.entity, coalesce(there.entity, l.entity));
