-- Runs, and which of them speak for a region.

-- Each region's published run with the greatest as-of date, found by one index probe however many runs there are.
create view refit.latest_runs as
select region.id as region, run.*
from refit.regions region
cross join lateral (
  select id, as_of, method, warnings, overflows, finished_at, series, cut_off, digest
  from refit.runs
  where region_id = region.id and status = 'published'
  order by as_of desc
  limit 1
) run;

-- Each region's last run that ended. A replay counts only where nothing has run for today, and a run that failed quietly,
-- as a cancelled one does, never counts.
create view refit.last_attempts as
select region.id as region, run.*
from refit.regions region
cross join lateral (
  select id, status, error, notices, finished_at, series
  from refit.runs
  where region_id = region.id and status <> 'running' and not (status = 'failed' and quiet)
  order by replay, quiet, id desc
  limit 1
) run;

create view public.runs as
select id, region_id as region, status, cut_off, as_of, method, hindsight, error, started_at, finished_at,
  version, fingerprint, releases, workflow_id, workflow_run_id, (digest ->> 'weekEnd')::date as data_to, weights
from refit.runs;

-- A change stays listed for the day, though the region be run again.
create view public.latest_changes as
select attempt.region, c.kind, c.text, run.finished_at as changed_at, run.id as run_id
from refit.last_attempts attempt
cross join lateral (
  select id, status, changes, finished_at from refit.runs
  where region_id = attempt.region and not quiet and changes is not null
  order by id desc limit 1
) run
cross join lateral jsonb_to_recordset(run.changes) as c (kind text, text text)
where run.status <> 'retracted' and run.finished_at > attempt.finished_at - interval '20 hours';

create view public.alerts as
select id, region_id as region, kind, text, status, error, created_at, feed_id as feed, topic, standing
from refit.alerts;
