-- What happened, and what is happening.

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
  array(select jsonb_array_elements_text(report.body -> 'warnings')) as warnings,
  report.body ? 'found' as found,
  estimate.assumed is true as assumed,
  step.is_packed
from refit.all_steps step
cross join lateral jsonb_array_elements(step.reports) with ordinality as report (body, i)
left join lateral jsonb_to_recordset(report.body -> 'estimates')
  as estimate (parameter text, value double precision, lower double precision, upper double precision, assumed boolean) on true;

create view public.parameters as
select run.region_id as region, run.as_of, e.stage, e.parameter, e.value, e.lower, e.upper, e.status,
  e.window_from, e.window_to, e.converged, e.relative_error, e.warnings, e.position, e.run_id, e.found, e.assumed
from refit.runs run
join refit.estimates e on e.run_id = run.id
where run.status = 'published';

create view public.latest_parameters as
select run.region, run.as_of, e.stage, e.parameter, e.value, e.lower, e.upper, e.status,
  e.window_from, e.window_to, e.converged, e.relative_error, e.warnings, e.position, e.run_id, e.found, e.assumed
from refit.latest_runs run
join refit.estimates e on e.run_id = run.id and not e.is_packed;

create view refit.curve_days as
select step.run_id, curve."firstDate" + day.i::integer - 1 as date,
  case when curve.series is distinct from 'admissions' then day.cases::double precision end as cases,
  day.deaths::double precision as deaths,
  case when curve.series = 'admissions' then day.cases::double precision end as admissions,
  step.is_packed
from refit.all_steps step
cross join lateral jsonb_to_record(step.state) as curve ("firstDate" date, series text)
cross join lateral rows from (jsonb_array_elements_text(step.state -> 'cases'), jsonb_array_elements_text(step.state -> 'deaths'))
  with ordinality as day (cases, deaths, i)
where step.name = 'curve';

create view public.curves as
select run.region_id as region, run.as_of, c.date, c.cases, c.deaths, c.run_id, c.admissions
from refit.runs run
join refit.curve_days c on c.run_id = run.id
where run.status = 'published';

create view public.latest_curves as
select run.region, run.as_of, c.date, c.cases, c.deaths, c.run_id, c.admissions
from refit.latest_runs run
join refit.curve_days c on c.run_id = run.id and not c.is_packed;

-- A day with too few cases has no Rt.
create view refit.rt_days as
select step.run_id, date '1970-01-01' + fitted."firstDay" + day.i::integer - 1 as date,
  (day.body ->> 0)::double precision as rt, (day.body ->> 1)::double precision as lower, (day.body ->> 2)::double precision as upper,
  (day.body ->> 3)::double precision as growth_rate, (day.body ->> 4)::double precision as chance_growing,
  step.is_packed
from refit.all_steps step
cross join lateral jsonb_to_record(nullif(step.state -> 'fitted', 'null')) as fitted ("firstDay" integer)
cross join lateral jsonb_array_elements(step.state #> '{fitted,rt}') with ordinality as day (body, i)
where step.name = 'forecast' and jsonb_typeof(day.body) = 'array';

create view public.rt_estimates as
select run.region_id as region, run.as_of, x.date, x.rt, x.lower, x.upper, x.growth_rate, x.chance_growing, x.run_id
from refit.runs run
join refit.rt_days x on x.run_id = run.id
where run.status = 'published';

create view public.latest_rt_estimates as
select run.region, run.as_of, x.date, x.rt, x.lower, x.upper, x.growth_rate, x.chance_growing, x.run_id
from refit.latest_runs run
join refit.rt_days x on x.run_id = run.id and not x.is_packed;

create view refit.nowcast_values as
select step.run_id, n.*,
  step.is_packed
from refit.all_steps step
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
join refit.nowcast_values x on x.run_id = run.id and not x.is_packed;

create view public.regime_changes as
select region_id as region, kind, direction, flagged_on, onset, size, evidence, explanation,
  case when withdrawn_on is null then 'active' else 'withdrawn' end as status, withdrawn_on, id
from refit.flags;

create view public.signals as
select run.region_id as region, run.as_of, s.*, run.id as run_id
from refit.runs run
cross join lateral jsonb_to_recordset(run.signals)
  as s (target text, signal text, used boolean, used_for text[], effect double precision, last_date date, reason text)
where run.status = 'published';

create view public.latest_signals as
select s.* from refit.latest_runs run join public.signals s on (s.region, s.run_id) = (run.region, run.id);
