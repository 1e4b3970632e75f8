-- Up Migration

-- 0.1.0 did not record which of its runs were replays, but their workflows' ids end with the date that was asked for.
update refit.runs set replay = true where version = '0.1.0' and workflow_id ~ '/\d{4}-\d{2}-\d{2}$';

-- A replay says how a region is only where nothing has run for today, and one that failed quietly never does.
create index runs_attempts on refit.runs (region_id, replay, quiet, id desc);

create or replace view refit.last_attempts as
select region.id as region, run.*
from refit.regions region
cross join lateral (
  select id, status, error, notices, finished_at, series
  from refit.runs
  where region_id = region.id and status <> 'running' and not (status = 'failed' and replay and quiet)
  order by replay, quiet, id desc
  limit 1
) run;

-- The regions that a group's schedule refits as one batch. Null in the schedule of one region, and in that of all.
alter table refit.schedules add column regions text[];

-- Health checks write here, and roll back. Each row takes a page of its own, so the file has to grow.
create unlogged table refit.write_probes (filler text not null);
alter table refit.write_probes alter column filler set storage plain;

-- A stored reply may hold the key that it was fetched with, and its validators would keep it current for ever.
update refit.feeds set etag = null, last_modified = null where strpos(address::text, '${') > 0;
