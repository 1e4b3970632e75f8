-- How each region stands.

-- A flow loses to the flat line if it has in three quarters of at least four of the last eight weeks or months, and by a tenth in all.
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
from refit.quarantines
union all
select run.region, 'skill', lost.target, null,
  'The forecasts of ' || lost.target || ' have lost to a flat line in ' || lost.losses || ' of the last ' || lost.periods
    || ' ' || step || 's. Trust them less, and see "epirefit scorecard ' || run.region || '".'
from refit.latest_runs run
cross join lateral (select coalesce(run.digest ->> 'period', 'week') as step) usual
cross join lateral (
  select target, count(*) as periods, count(*) filter (where own > flat) as losses
  from (
    select target, sum(wis_log) as own, sum(flat_wis_log) as flat from refit.rival_scores
    where region = run.region and member = 'ensemble' and date between refit.date_of(step, run.as_of, -7) + 1 and run.as_of
    group by target, date
  ) one
  group by target
  having count(*) >= 4 and count(*) filter (where own > flat) >= 0.75 * count(*) and sum(own) > 1.1 * sum(flat)
) lost
union all
select region, 'stale', null, null, late_message from refit.watched_feeds where late_message is not null
union all
select region, 'unreachable', null, null, 'The ' || role || ' feed cannot be read. ' || (failure ->> 'message')
from refit.watched_feeds where failure is not null;

create view public.region_status as
select region.id as region,
  region.definition ->> 'name' as name,
  case
    when exists (select from refit.quarantines q where q.region = region.id and q.role in ('data', 'deaths')) then 'quarantined'
    when attempt.status = 'failed' then 'failed'
    when run.id is null then 'empty'
    when attempt.notices @> jsonb_build_array(jsonb_build_object('kind', 'stale', 'series', attempt.series))
      or watch.is_troubled or greatest(attempt.finished_at, watch.last_look) < now() - interval '2 days' then 'stale'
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
  case when region.definition ? 'pathogen' then region.definition ->> 'model' end as model,
  region.definition ->> 'timeZone' as time_zone,
  tracked.rt, tracked.rt_lower, tracked.rt_upper, tracked.growth_rate, tracked.doubling_days, tracked.halving_days, tracked.chance_growing,
  (select o -> 'assumed' is distinct from 'false' from jsonb_array_elements(run.overflows) o where o ->> 'bed' = 'icu') as icu_assumed,
  run.series,
  named.pathogen,
  run.digest ->> 'trend' as trend,
  case period when 'week' then data_to end as last_week_end,
  case period when 'week' then last_value end as last_week,
  case period when 'week' then last_rate end as last_week_rate,
  run.digest #>> '{outlook,summary}' as outlook,
  (run.digest #>> '{outlook,chanceOfRise}')::double precision as chance_of_rise,
  run.digest #>> '{outlook,season,intensity}' as intensity,
  (run.digest #>> '{outlook,outbreak,chanceOver}')::double precision as chance_over,
  watch.last_look, watch.last_change, watch.publish_seconds,
  coalesce(run.digest ->> 'unit', case when run.id is null then region.definition #>> '{feed,unit}' end, 'count') as unit,
  period, data_to, last_value, last_rate,
  (run.digest ->> 'isNowcast')::boolean as is_estimate,
  (run.digest #>> '{outlook,season,week}')::date as intensity_week,
  coalesce(region.definition ->> 'disease', named.pathogen) as disease
from refit.regions region
cross join lateral (
  select case jsonb_typeof(region.definition -> 'pathogen')
    when 'string' then region.definition ->> 'pathogen'
    else region.definition #>> '{pathogen,name}'
  end as pathogen
) named
left join refit.latest_runs run on run.region = region.id
cross join lateral (
  select case when run.id is not null then coalesce(run.digest ->> 'period', 'week') end as period,
    (run.digest ->> 'weekEnd')::date as data_to,
    (run.digest #>> '{weeks,-1}')::double precision as last_value,
    case when not run.digest ? 'unit'
      then (run.digest #>> '{weeks,-1}')::double precision * 1e5 / nullif((region.definition ->> 'population')::double precision, 0) end as last_rate
) last
left join refit.last_attempts attempt on attempt.region = region.id
left join (
  select region, max(looked_at) as last_look, max(changed_at) as last_change,
    (array_agg(round(publish_seconds::numeric, 1)::double precision order by published_at desc nulls last))[1] as publish_seconds,
    bool_or(role in ('data', 'deaths') and (late_message is not null or failure is not null)) as is_troubled
  from refit.watched_feeds group by region
) watch on watch.region = region.id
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
