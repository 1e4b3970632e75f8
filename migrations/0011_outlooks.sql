-- Up Migration

create view refit.outlook_values as
select step.run_id, step.state ->> 'series' as target, answer.output, answer.date, cell.id as output_id, cell.value,
  (1000 * listed.i + cell.i)::integer as position
from refit.steps step
cross join lateral jsonb_array_elements(step.state -> 'answers') with ordinality as listed (body, i)
cross join lateral jsonb_to_record(listed.body) as answer (output text, date date, ids text[], "values" double precision[])
cross join lateral unnest(answer.ids, answer."values") with ordinality as cell (id, value, i)
where step.name = 'outlook';

create view public.outlooks as
select run.region_id as region, run.as_of, o.target, o.output, o.date, o.output_id, o.value, o.position, o.run_id
from refit.runs run
join refit.outlook_values o on o.run_id = run.id
where run.status = 'published';

create view public.latest_outlooks as
select run.region, run.as_of, o.target, o.output, o.date, o.output_id, o.value, o.position, o.run_id
from refit.latest_runs run
join refit.outlook_values o on o.run_id = run.id;

create view public.seasons as
select run.region_id as region, run.as_of, run.digest ->> 'series' as target, s.start as season_start, s."end" as season_end,
  s.onset, s.intensity, s.thresholds[1] as low_above, s.thresholds[2] as medium_above, s.thresholds[3] as high_above,
  s.thresholds[4] as very_high_above, s.seasons as earlier_seasons, s.note, run.id as run_id
from refit.runs run
cross join lateral jsonb_to_record(nullif(run.digest #> '{outlook,season}', 'null'))
  as s (start date, "end" date, onset date, intensity text, thresholds double precision[], seasons integer, note text)
where run.status = 'published' and s.start is not null;

create view public.latest_seasons as
select season.* from refit.latest_runs run join public.seasons season on season.run_id = run.id and season.region = run.region;

-- Like refit.scores, these outlive their runs.
create table refit.outlook_scores (
  run_id bigint primary key,
  region_id text not null references refit.regions on delete cascade,
  as_of date not null,
  target text not null,
  scores jsonb not null
);
create index on refit.outlook_scores (region_id, as_of);

create view public.outlook_scores as
select region_id as region, as_of, target, s.output, s.date, s.id as output_id, s.observed, s.rule, s.score, run_id
from refit.outlook_scores own
cross join lateral jsonb_to_recordset(scores) as s (output text, date date, id text, observed text, rule text, score double precision)
where not exists (select from refit.runs run where run.id = own.run_id and run.status <> 'published');

-- The ensemble's score and each member's, beside the flat line's of the same forecast.
create view refit.rival_scores as
select region_id as region, target, date, one.*,
  member_scores[array_position(members, 'flatline')][3] as flat_wis,
  member_scores[array_position(members, 'flatline')][4] as flat_wis_log
from refit.standing_scores
cross join lateral (
  select text 'ensemble' as member, wis, wis_log, bias, covered_50, covered_95
  union all
  select name, member_scores[i][3], member_scores[i][4], member_scores[i][5], member_scores[i][6] = 1, member_scores[i][7] = 1
  from unnest(members) with ordinality as listed (name, i)
) one
where 'flatline' = any(members);

-- A replay may have stored outcomes after its date. Its scorecard leaves those out.
create view public.scorecards as
select run.region, card.*
from refit.latest_runs run
cross join lateral (
  select s.target, span.period, s.member, count(*)::integer as forecasts,
    sum(s.wis) / nullif(sum(s.flat_wis), 0) as relative_wis,
    sum(s.wis_log) / nullif(sum(s.flat_wis_log), 0) as relative_wis_log,
    avg(s.covered_50::integer)::double precision as coverage_50,
    avg(s.covered_95::integer)::double precision as coverage_95,
    avg(s.bias) as bias
  from (values
    ('8 weeks', run.as_of - 55),
    ('season', coalesce((run.digest #>> '{outlook,season,start}')::date, run.as_of - 363))
  ) as span (period, since)
  join refit.rival_scores s on s.region = run.region and s.date between span.since and run.as_of
  group by s.target, span.period, s.member
) card;

-- A flow loses to the flat line if it has in three quarters of at least four of the last eight weeks, and by a tenth in all.
create or replace view public.data_warnings as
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
  'The forecasts of ' || lost.target || ' have lost to a flat line in ' || lost.losses || ' of the last ' || lost.weeks
    || ' weeks. Trust them less, and see "epirefit scorecard ' || run.region || '".'
from refit.latest_runs run
cross join lateral (
  select target, count(*) as weeks, count(*) filter (where own > flat) as losses
  from (
    select target, sum(wis_log) as own, sum(flat_wis_log) as flat from refit.rival_scores
    where region = run.region and member = 'ensemble' and date between run.as_of - 55 and run.as_of
    group by target, date
  ) week
  group by target
  having count(*) >= 4 and count(*) filter (where own > flat) >= 0.75 * count(*) and sum(own) > 1.1 * sum(flat)
) lost;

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
  (run.digest #>> '{weeks,-1}')::double precision * 1e5 / (region.definition ->> 'population')::double precision as last_week_rate,
  run.digest #>> '{outlook,summary}' as outlook,
  (run.digest #>> '{outlook,chanceOfRise}')::double precision as chance_of_rise,
  run.digest #>> '{outlook,season,intensity}' as intensity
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
