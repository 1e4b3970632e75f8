-- Up Migration

alter table refit.region_feeds
  drop constraint region_feeds_role_check,
  add constraint region_feeds_role_check check (role in ('data', 'deaths', 'isolation', 'hospital'));

-- The flow that the run's model is fitted to.
alter table refit.runs add column series text not null default 'cases';

-- Whether its level rests on assumed shares. Null in earlier runs, whose beds and severe prevalence all did.
alter table refit.bands add column assumed boolean;

create or replace view refit.latest_runs as
select region.id as region, run.*
from refit.regions region
cross join lateral (
  select id, as_of, method, warnings, overflows, finished_at, series, cut_off
  from refit.runs
  where region_id = region.id and status = 'published'
  order by as_of desc
  limit 1
) run;

create or replace view refit.last_attempts as
select region.id as region, run.*
from refit.regions region
cross join lateral (
  select id, status, error, notices, finished_at, series
  from refit.runs
  where region_id = region.id and status <> 'running'
  order by quiet, id desc
  limit 1
) run;

create or replace view refit.quantiles as
select band.run_id, band.target, band.period,
  band.first_date + (horizon - 1) * case band.period when 'week' then 7 else 1 end as date,
  horizon,
  (array[0.01, 0.025, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5,
    0.55, 0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95, 0.975, 0.99]::double precision[])[(cell.i - 1) % 23 + 1] as quantile,
  cell.value,
  coalesce(band.assumed, band.target in ('severe', 'ward', 'icu')) as assumed
from refit.bands band
cross join lateral unnest(band.quantiles) with ordinality as cell (value, i)
cross join lateral (select ((cell.i - 1) / 23 + 1)::integer as horizon) h;

create or replace view public.forecasts as
select run.region_id as region, run.as_of, q.target, q.period, q.date, q.horizon, q.quantile, q.value, run.method, q.run_id, q.assumed
from refit.runs run
join refit.quantiles q on q.run_id = run.id
where run.status = 'published';

create or replace view public.latest_forecasts as
select run.region, run.as_of, q.target, q.period, q.date, q.horizon, q.quantile, q.value, run.method, q.run_id, q.assumed
from refit.latest_runs run
join refit.quantiles q on q.run_id = run.id;

create or replace view public.latest_overflows as
select run.region, run.as_of, o.bed, o.capacity, o.chance, o."likelyDate" as likely_date, o.assumed is not false as assumed
from refit.latest_runs run
cross join lateral jsonb_to_recordset(run.overflows)
  as o (bed text, capacity double precision, chance double precision, "likelyDate" date, assumed boolean);

create or replace view public.latest_scenarios as
select run.region, run.as_of, o.plan, o."to" as last_date, replace(m.key, 'cases', coalesce(o.series, 'cases')) as measure,
  (m.value ->> 1)::double precision as median, (m.value ->> 0)::double precision as lower, (m.value ->> 2)::double precision as upper,
  (o."peakDate" ->> 1)::date as peak_date, o."icuOverflowChance" as icu_overflow_chance, o.warnings,
  coalesce(o."assumedBeds", '{ward,icu}') as assumed_beds
from refit.latest_runs run
join refit.steps step on step.run_id = run.id and step.name = 'scenarios'
cross join lateral jsonb_to_recordset(step.state -> 'outcomes')
  as o (plan text, "to" date, measures jsonb, "peakDate" jsonb, "icuOverflowChance" double precision, warnings text[],
    series text, "assumedBeds" text[])
cross join lateral jsonb_each(o.measures) m;

create or replace view refit.curve_days as
select step.run_id, (step.state ->> 'firstDate')::date + day.i::integer - 1 as date,
  case when step.state ->> 'series' is distinct from 'admissions' then day.cases::double precision end as cases,
  day.deaths::double precision as deaths,
  case when step.state ->> 'series' = 'admissions' then day.cases::double precision end as admissions
from refit.steps step
cross join lateral rows from (jsonb_array_elements_text(step.state -> 'cases'), jsonb_array_elements_text(step.state -> 'deaths'))
  with ordinality as day (cases, deaths, i)
where step.name = 'curve';

create or replace view public.curves as
select run.region_id as region, run.as_of, c.date, c.cases, c.deaths, c.run_id, c.admissions
from refit.runs run
join refit.curve_days c on c.run_id = run.id
where run.status = 'published';

create or replace view public.latest_curves as
select run.region, run.as_of, c.date, c.cases, c.deaths, c.run_id, c.admissions
from refit.latest_runs run
join refit.curve_days c on c.run_id = run.id;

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
  run.series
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

create view refit.rt_days as
select step.run_id, date '1970-01-01' + (step.state #>> '{fitted,firstDay}')::integer + day.i::integer - 1 as date,
  (day.body ->> 0)::double precision as rt, (day.body ->> 1)::double precision as lower, (day.body ->> 2)::double precision as upper,
  (day.body ->> 3)::double precision as growth_rate, (day.body ->> 4)::double precision as chance_growing
from refit.steps step
cross join lateral jsonb_array_elements(step.state #> '{fitted,rt}') with ordinality as day (body, i)
where step.name = 'forecast';

create view public.rt_estimates as
select run.region_id as region, run.as_of, x.date, x.rt, x.lower, x.upper, x.growth_rate, x.chance_growing, x.run_id
from refit.runs run
join refit.rt_days x on x.run_id = run.id
where run.status = 'published';

create view public.latest_rt_estimates as
select run.region, run.as_of, x.date, x.rt, x.lower, x.upper, x.growth_rate, x.chance_growing, x.run_id
from refit.latest_runs run
join refit.rt_days x on x.run_id = run.id;

create view refit.nowcast_values as
select step.run_id, n.*
from refit.steps step
cross join lateral jsonb_to_recordset(step.state -> 'rows') as n (series text, period text, date date, reported double precision,
  median double precision, lower_50 double precision, upper_50 double precision, lower_95 double precision, upper_95 double precision)
where step.name = 'nowcast';

create view public.nowcasts as
select run.region_id as region, run.as_of, x.series, x.period, x.date, x.reported, x.median, x.lower_50, x.upper_50, x.lower_95, x.upper_95, x.run_id
from refit.runs run
join refit.nowcast_values x on x.run_id = run.id
where run.status = 'published';

create view public.latest_nowcasts as
select run.region, run.as_of, x.series, x.period, x.date, x.reported, x.median, x.lower_50, x.upper_50, x.lower_95, x.upper_95, x.run_id
from refit.latest_runs run
join refit.nowcast_values x on x.run_id = run.id;
