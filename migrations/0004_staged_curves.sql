-- Up Migration

create or replace view refit.estimates as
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
  estimate.assumed is true as assumed
from refit.steps step
cross join lateral jsonb_array_elements(step.reports) with ordinality as report (body, i)
left join lateral jsonb_to_recordset(report.body -> 'estimates')
  as estimate (parameter text, value double precision, lower double precision, upper double precision, assumed boolean) on true;

create or replace view public.parameters as
select run.region_id as region, run.as_of, e.stage, e.parameter, e.value, e.lower, e.upper, e.status,
  e.window_from, e.window_to, e.converged, e.relative_error, e.warnings, e.position, e.run_id, e.found, e.assumed
from refit.runs run
join refit.estimates e on e.run_id = run.id
where run.status = 'published';

create or replace view public.latest_parameters as
select run.region, run.as_of, e.stage, e.parameter, e.value, e.lower, e.upper, e.status,
  e.window_from, e.window_to, e.converged, e.relative_error, e.warnings, e.position, e.run_id, e.found, e.assumed
from refit.latest_runs run
join refit.estimates e on e.run_id = run.id;

create view refit.curve_days as
select step.run_id, (step.state ->> 'firstDate')::date + day.i::integer - 1 as date,
  day.cases::double precision as cases, day.deaths::double precision as deaths
from refit.steps step
cross join lateral rows from (jsonb_array_elements_text(step.state -> 'cases'), jsonb_array_elements_text(step.state -> 'deaths'))
  with ordinality as day (cases, deaths, i)
where step.name = 'curve';

create view public.curves as
select run.region_id as region, run.as_of, c.date, c.cases, c.deaths, c.run_id
from refit.runs run
join refit.curve_days c on c.run_id = run.id
where run.status = 'published';

create view public.latest_curves as
select run.region, run.as_of, c.date, c.cases, c.deaths, c.run_id
from refit.latest_runs run
join refit.curve_days c on c.run_id = run.id;
