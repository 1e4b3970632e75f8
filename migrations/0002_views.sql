-- Up Migration

-- Each region's published run with the greatest as-of date, found by one index probe however many runs there are.
create view refit.latest_runs as
select region.id as region, run.*
from refit.regions region
cross join lateral (
  select id, as_of, method, warnings, overflows, finished_at
  from refit.runs
  where region_id = region.id and status = 'published'
  order by as_of desc
  limit 1
) run;

-- Each region's last run that ended, leaving out backfills.
create view refit.last_attempts as
select region.id as region, run.*
from refit.regions region
cross join lateral (
  select id, status, error, notices, finished_at
  from refit.runs
  where region_id = region.id and status <> 'running'
  order by quiet, id desc
  limit 1
) run;

create view refit.quantiles as
select band.run_id, band.target, band.period,
  band.first_date + (horizon - 1) * case band.period when 'week' then 7 else 1 end as date,
  horizon,
  (array[0.01, 0.025, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5,
    0.55, 0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95, 0.975, 0.99]::double precision[])[(cell.i - 1) % 23 + 1] as quantile,
  cell.value
from refit.bands band
cross join lateral unnest(band.quantiles) with ordinality as cell (value, i)
cross join lateral (select ((cell.i - 1) / 23 + 1)::integer as horizon) h;

create view refit.estimates as
select step.run_id,
  (1000 * step.position + report.i)::integer as position,
  report.body ->> 'stage' as stage,
  estimate.parameter, estimate.value, estimate.lower, estimate.upper,
  report.body ->> 'status' as status,
  (report.body #>> '{window,from}')::date as window_from,
  (report.body #>> '{window,to}')::date as window_to,
  (report.body ->> 'converged')::boolean as converged,
  (report.body #>> '{residuals,relative}')::double precision as relative_error,
  array(select jsonb_array_elements_text(report.body -> 'warnings')) as warnings
from refit.steps step
cross join lateral jsonb_array_elements(step.reports) with ordinality as report (body, i)
left join lateral jsonb_to_recordset(report.body -> 'estimates')
  as estimate (parameter text, value double precision, lower double precision, upper double precision) on true;

create view public.forecasts as
select run.region_id as region, run.as_of, q.target, q.period, q.date, q.horizon, q.quantile, q.value, run.method, q.run_id
from refit.runs run
join refit.quantiles q on q.run_id = run.id
where run.status = 'published';

create view public.latest_forecasts as
select run.region, run.as_of, q.target, q.period, q.date, q.horizon, q.quantile, q.value, run.method, q.run_id
from refit.latest_runs run
join refit.quantiles q on q.run_id = run.id;

create view public.parameters as
select run.region_id as region, run.as_of, e.stage, e.parameter, e.value, e.lower, e.upper, e.status,
  e.window_from, e.window_to, e.converged, e.relative_error, e.warnings, e.position, e.run_id
from refit.runs run
join refit.estimates e on e.run_id = run.id
where run.status = 'published';

create view public.latest_parameters as
select run.region, run.as_of, e.stage, e.parameter, e.value, e.lower, e.upper, e.status,
  e.window_from, e.window_to, e.converged, e.relative_error, e.warnings, e.position, e.run_id
from refit.latest_runs run
join refit.estimates e on e.run_id = run.id;

create view public.regime_changes as
select region_id as region, kind, direction, flagged_on, onset, size, evidence, explanation,
  case when withdrawn_on is null then 'active' else 'withdrawn' end as status, withdrawn_on, id
from refit.flags;

create view public.forecast_scores as
select run.region_id as region, run.as_of, s.target, s.horizon, s.date, s.observed, s.median,
  s.wis, s.wis_log, s.bias, s.covered_50, s.covered_95, s.run_id
from refit.runs run
join refit.scores s on s.run_id = run.id
where run.status = 'published';

create view public.latest_overflows as
select run.region, run.as_of, o.bed, o.capacity, o.chance, o."likelyDate" as likely_date
from refit.latest_runs run
cross join lateral jsonb_to_recordset(run.overflows)
  as o (bed text, capacity double precision, chance double precision, "likelyDate" date);

create view public.observation_versions as
select change.region_id as region, change.series, date '1970-01-01' + cell.day as date, cell.value, cell.span as days,
  release.known_at, change.release_id
from refit.changes change
join refit.releases release on release.id = change.release_id
cross join lateral unnest(change.days, change.counts, change.spans) as cell (day, value, span);

create view public.observations as
select region, series, date, value, days, known_at
from (
  select distinct on (region, series, date) *
  from public.observation_versions
  order by region, series, date, release_id desc
) newest
where value is not null;

create view public.feed_releases as
select region_id as region, role, status, cause, last_date, known_at, snapshot, id
from refit.releases;

-- The feeds whose newest release is in quarantine.
create view refit.quarantines as
select link.region_id as region, link.role, link.feed_id, release.id, release.cause, release.snapshot, release.known_at
from refit.region_feeds link
cross join lateral (
  select * from refit.releases where region_id = link.region_id and role = link.role order by id desc limit 1
) release
where release.status = 'quarantined' and release.reading_key = link.reading_key;

create view public.data_warnings as
select source.region, w.kind, w.series, w.date, w.message
from (
  select region, warnings from refit.latest_runs
  union all
  select region, notices from refit.last_attempts
) source
cross join lateral jsonb_to_recordset(source.warnings) as w (kind text, series text, date date, message text)
union all
select region, 'quarantined', null, null, 'The ' || role || ' feed is in quarantine. ' || cause
from refit.quarantines;

create view public.runs as
select id, region_id as region, status, cut_off, as_of, method, hindsight, error, started_at, finished_at,
  version, fingerprint, releases, workflow_id, workflow_run_id
from refit.runs;

create view public.alerts as
select id, region_id as region, kind, text, status, error, created_at
from refit.alerts;

create view public.region_status as
select region.id as region,
  region.definition ->> 'name' as name,
  case
    when exists (select from refit.quarantines q where q.region = region.id and q.role <> 'isolation') then 'quarantined'
    when attempt.status = 'failed' then 'failed'
    when run.id is null then 'empty'
    when attempt.notices @> '[{"kind": "stale", "series": "cases"}]' or attempt.finished_at < now() - interval '2 days' then 'stale'
    when run.as_of < current_date - 14 then 'replayed'
    else 'ok'
  end as state,
  run.as_of,
  (now() at time zone (region.definition ->> 'timeZone'))::date - run.as_of as age_days,
  run.method,
  (select e.value from refit.steps s, jsonb_to_recordset(s.reports #> '{0,estimates}') as e (parameter text, value double precision)
    where s.run_id = run.id and s.name = 'tracking' and e.parameter = 'rEffective') as r_effective,
  (select count(*)::integer from refit.flags f
    where f.region_id = region.id and f.withdrawn_on is null and f.flagged_on > run.as_of - 28) as open_flags,
  (select (o ->> 'chance')::double precision from jsonb_array_elements(run.overflows) o where o ->> 'bed' = 'icu') as icu_overflow_chance,
  attempt.status as last_run,
  attempt.finished_at as last_run_at,
  attempt.error,
  (region.definition ->> 'population')::double precision as population,
  region.definition ->> 'model' as model,
  region.definition ->> 'timeZone' as time_zone
from refit.regions region
left join refit.latest_runs run on run.region = region.id
left join refit.last_attempts attempt on attempt.region = region.id;

create view public.latest_scenarios as
select run.region, run.as_of, o.plan, o."to" as last_date, m.key as measure,
  (m.value ->> 1)::double precision as median, (m.value ->> 0)::double precision as lower, (m.value ->> 2)::double precision as upper,
  (o."peakDate" ->> 1)::date as peak_date, o."icuOverflowChance" as icu_overflow_chance, o.warnings
from refit.latest_runs run
join refit.steps step on step.run_id = run.id and step.name = 'scenarios'
cross join lateral jsonb_to_recordset(step.state -> 'outcomes')
  as o (plan text, "to" date, measures jsonb, "peakDate" jsonb, "icuOverflowChance" double precision, warnings text[])
cross join lateral jsonb_each(o.measures) m;
