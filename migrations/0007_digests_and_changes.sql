-- Up Migration

alter table refit.runs
  -- What a list of regions shows of it. Null in earlier runs.
  add column digest jsonb,
  -- How it differs from the run before. Null where it brought nothing new, as when the data were unchanged.
  add column changes jsonb;

create or replace view refit.latest_runs as
select region.id as region, run.*
from refit.regions region
cross join lateral (
  select id, as_of, method, warnings, overflows, finished_at, series, cut_off, digest
  from refit.runs
  where region_id = region.id and status = 'published'
  order by as_of desc
  limit 1
) run;

-- A change stays listed for the day, though the region be run again.
create view public.latest_changes as
select attempt.region, c.kind, c.text, run.finished_at as changed_at, run.id as run_id
from refit.last_attempts attempt
cross join lateral (
  select id, status, changes, finished_at from refit.runs
  where region_id = attempt.region and not quiet and changes is not null and finished_at > attempt.finished_at - interval '20 hours'
  order by id desc limit 1
) run
cross join lateral jsonb_to_recordset(run.changes) as c (kind text, text text)
where run.status <> 'retracted';

create or replace view public.region_status as
select region.id as region,
  region.definition ->> 'name' as name,
  case
    when exists (select from refit.quarantines q where q.region = region.id and q.role in ('data', 'deaths')) then 'quarantined'
    when attempt.status = 'failed' then 'failed'
    when run.id is null then 'empty'
    when attempt.notices @> jsonb_build_array(jsonb_build_object('kind', 'stale', 'series', attempt.series))
      or attempt.finished_at < now() - interval '2 days' then 'stale'
    when run.cut_off < current_date - 14 then 'replayed'
    else 'ok'
  end as state,
  run.as_of,
  (now() at time zone (region.definition ->> 'timeZone'))::date - run.as_of as age_days,
  run.method,
  tracked.r_effective,
  (select count(*)::integer from refit.flags f
    where f.region_id = region.id and f.withdrawn_on is null and f.flagged_on > run.as_of - 28) as open_flags,
  (select (o ->> 'chance')::double precision from jsonb_array_elements(run.overflows) o where o ->> 'bed' = 'icu') as icu_overflow_chance,
  attempt.status as last_run,
  attempt.finished_at as last_run_at,
  attempt.error,
  (region.definition ->> 'population')::double precision as population,
  region.definition ->> 'model' as model,
  region.definition ->> 'timeZone' as time_zone,
  tracked.rt, tracked.rt_lower, tracked.rt_upper, tracked.growth_rate, tracked.doubling_days, tracked.halving_days, tracked.chance_growing,
  (select o -> 'assumed' is distinct from 'false' from jsonb_array_elements(run.overflows) o where o ->> 'bed' = 'icu') as icu_assumed,
  run.series,
  case jsonb_typeof(region.definition -> 'pathogen')
    when 'string' then region.definition ->> 'pathogen'
    else region.definition #>> '{pathogen,name}'
  end as pathogen,
  run.digest ->> 'trend' as trend,
  (run.digest ->> 'weekEnd')::date as last_week_end,
  (run.digest #>> '{weeks,-1}')::double precision as last_week,
  (run.digest #>> '{weeks,-1}')::double precision * 1e5 / (region.definition ->> 'population')::double precision as last_week_rate
from refit.regions region
left join refit.latest_runs run on run.region = region.id
left join refit.last_attempts attempt on attempt.region = region.id
left join lateral (
  select max(e.value) filter (where e.parameter = 'rEffective') as r_effective,
    max(e.value) filter (where e.parameter = 'rt') as rt,
    max(e.lower) filter (where e.parameter = 'rt') as rt_lower,
    max(e.upper) filter (where e.parameter = 'rt') as rt_upper,
    max(e.value) filter (where e.parameter = 'growthRate') as growth_rate,
    max(e.value) filter (where e.parameter = 'doublingDays') as doubling_days,
    max(e.value) filter (where e.parameter = 'halvingDays') as halving_days,
    max(e.value) filter (where e.parameter = 'chanceGrowing') as chance_growing
  from refit.steps s, jsonb_to_recordset(s.reports #> '{0,estimates}')
    as e (parameter text, value double precision, lower double precision, upper double precision)
  where s.run_id = run.id and s.name = 'tracking'
) tracked on true;
