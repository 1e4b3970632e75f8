-- What will happen.

-- The level of the i-th cell of an array of quantiles, which is [horizon][level].
create function refit.level_of(i bigint) returns double precision language sql immutable parallel safe as $$
  select (array[0.01, 0.025, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5,
    0.55, 0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95, 0.975, 0.99]::double precision[])[(i - 1) % 23 + 1]
$$;

-- The date of a band's row, which is the last day of its period. The first row's horizon is 1.
create function refit.date_of(period text, first_date date, horizon integer) returns date language sql immutable parallel safe as $$
  select case period
    when 'day' then first_date + horizon - 1
    when 'week' then first_date + 7 * (horizon - 1)
    when 'month' then (first_date + 1 + make_interval(months => horizon - 1))::date - 1
  end
$$;

-- Runs of 0.1.0 have no "assumed", and their beds and severe prevalence all were. A band with no method has its run's.
create view refit.quantiles as
select band.run_id, band.target, band.period,
  refit.date_of(band.period, band.first_date, horizon) as date,
  horizon, refit.level_of(cell.i) as quantile, cell.value,
  coalesce(band.assumed, band.target in ('severe', 'ward', 'icu')) as assumed,
  band.method
from refit.bands band
cross join lateral unnest(band.quantiles) with ordinality as cell (value, i)
cross join lateral (select ((cell.i - 1) / 23 + 1)::integer as horizon) h;

create view public.forecasts as
select region, as_of, target, period, refit.date_of(period, first_date, horizon) as date,
  horizon, refit.level_of(cell.i) as quantile, cell.value, coalesce(method, run_method) as method, run_id,
  coalesce(assumed, target in ('severe', 'ward', 'icu')) as assumed
from refit.published_bands
cross join lateral unnest(quantiles) with ordinality as cell (value, i)
cross join lateral (select ((cell.i - 1) / 23 + 1)::integer as horizon) h;

create view public.latest_forecasts as
select run.region, run.as_of, q.target, q.period, q.date, q.horizon, q.quantile, q.value,
  coalesce(q.method, run.method) as method, q.run_id, q.assumed
from refit.latest_runs run
join refit.quantiles q on q.run_id = run.id;

create view public.latest_member_forecasts as
select run.region, run.as_of, band.target, ensemble.period, refit.date_of(ensemble.period, band.first_date, horizon) as date, horizon,
  refit.level_of(cell.i) as quantile, cell.value::double precision as value, band.method, band.run_id, false as assumed,
  band.member, band.weight::numeric::double precision as weight
from refit.latest_runs run
join refit.member_bands band on band.run_id = run.id
join refit.bands ensemble on (ensemble.run_id, ensemble.target) = (run.id, band.target) and ensemble.period <> 'day'
cross join lateral unnest(band.quantiles) with ordinality as cell (value, i)
cross join lateral (select ((cell.i - 1) / 23 + 1)::integer as horizon) h;

create view public.latest_members as
select run.region, run.as_of, band.target, band.member, band.weight::numeric::double precision as weight, band.skipped, band.run_id
from refit.latest_runs run
join refit.member_bands band on band.run_id = run.id;

create view public.latest_overflows as
select run.region, run.as_of, o.bed, o.capacity, o.chance, o."likelyDate" as likely_date, o.assumed is not false as assumed
from refit.latest_runs run
cross join lateral jsonb_to_recordset(run.overflows)
  as o (bed text, capacity double precision, chance double precision, "likelyDate" date, assumed boolean);

create view public.latest_scenarios as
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

create view refit.outlook_values as
select step.run_id, step.state ->> 'series' as target, answer.output, answer.date, cell.id as output_id, cell.value,
  (1000 * listed.i + cell.i)::integer as position,
  step.is_packed
from refit.all_steps step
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
join refit.outlook_values o on o.run_id = run.id and not o.is_packed;

create view public.seasons as
select run.region_id as region, run.as_of, run.digest ->> 'series' as target, s.start as season_start, s."end" as season_end,
  s.onset, s.intensity, s.thresholds[1] as low_above, s.thresholds[2] as medium_above, s.thresholds[3] as high_above,
  s.thresholds[4] as very_high_above, s.seasons as earlier_seasons, s.note, run.id as run_id, s.week as intensity_week
from refit.runs run
cross join lateral jsonb_to_record(nullif(run.digest #> '{outlook,season}', 'null'))
  as s (start date, "end" date, onset date, intensity text, thresholds double precision[], seasons integer, note text, week date)
where run.status = 'published' and s.start is not null;

create view public.latest_seasons as
select season.* from refit.latest_runs run join public.seasons season on season.run_id = run.id and season.region = run.region;

create view public.latest_outbreaks as
select run.region, run.as_of, o."firstCase" as first_case, o."lastCase" as last_case, o.cases,
  o."daysWithoutCase" as days_without_case, o."waitingDays" as waiting_days, o."chanceOver" as chance_over, o."isOver" as is_over,
  o."isAbrupt" as stopped_abruptly, o."previousCase" as previous_outbreak_last_case, run.id as run_id
from refit.latest_runs run
cross join lateral jsonb_to_record(run.digest #> '{outlook,outbreak}') as o ("firstCase" date, "lastCase" date, cases double precision,
  "daysWithoutCase" integer, "waitingDays" integer, "chanceOver" double precision, "isOver" boolean, "isAbrupt" boolean, "previousCase" date)
where o."firstCase" is not null;
