-- Up Migration

-- How each band was made. Earlier runs have only the run's method.
alter table refit.bands add column method text;

-- Each member's weekly forecast of a flow, or why it has none.
create table refit.member_bands (
  run_id bigint not null references refit.runs on delete cascade,
  target text not null,
  member text not null,
  weight real not null,
  method text,
  first_date date,
  -- [horizon][level]
  quantiles real[],
  skipped text,
  primary key (run_id, target, member)
);

-- Scores outlive their runs, so they name their own region and date.
alter table refit.scores
  drop constraint scores_run_id_fkey,
  add column region_id text references refit.regions on delete cascade,
  add column as_of date,
  add column members text[],
  -- [member][weight, median, wis, wis_log, bias, covered_50, covered_95]
  add column member_scores real[];
update refit.scores set region_id = run.region_id, as_of = run.as_of from refit.runs run where run.id = run_id;
alter table refit.scores alter column region_id set not null, alter column as_of set not null;
create index on refit.scores (region_id, as_of);

-- Those of published runs, and of runs that were published when they were pruned.
create view refit.standing_scores as
select * from refit.scores score
where not exists (
  select from refit.runs run where run.id = score.run_id and run.status <> 'published'
);

create or replace view public.forecast_scores as
select region_id as region, as_of, target, horizon, date, observed, median, wis, wis_log, bias, covered_50, covered_95, run_id
from refit.standing_scores;

create view public.member_scores as
select region_id as region, as_of, target, horizon, date, observed,
  member_scores[i][2]::double precision as median,
  member_scores[i][3]::numeric::double precision as wis,
  member_scores[i][4]::numeric::double precision as wis_log,
  member_scores[i][5]::numeric::double precision as bias,
  member_scores[i][6] = 1 as covered_50,
  member_scores[i][7] = 1 as covered_95,
  run_id, member, member_scores[i][1]::numeric::double precision as weight
from refit.standing_scores
cross join lateral unnest(members) with ordinality as listed (member, i);

create function refit.level_of(i bigint) returns double precision language sql immutable parallel safe as $$
  select (array[0.01, 0.025, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5,
    0.55, 0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95, 0.975, 0.99]::double precision[])[(i - 1) % 23 + 1]
$$;

create or replace view refit.quantiles as
select band.run_id, band.target, band.period,
  band.first_date + (horizon - 1) * case band.period when 'week' then 7 else 1 end as date,
  horizon, refit.level_of(cell.i) as quantile, cell.value,
  coalesce(band.assumed, band.target in ('severe', 'ward', 'icu')) as assumed,
  band.method
from refit.bands band
cross join lateral unnest(band.quantiles) with ordinality as cell (value, i)
cross join lateral (select ((cell.i - 1) / 23 + 1)::integer as horizon) h;

create or replace view public.forecasts as
select run.region_id as region, run.as_of, q.target, q.period, q.date, q.horizon, q.quantile, q.value,
  coalesce(q.method, run.method) as method, q.run_id, q.assumed
from refit.runs run
join refit.quantiles q on q.run_id = run.id
where run.status = 'published';

create or replace view public.latest_forecasts as
select run.region, run.as_of, q.target, q.period, q.date, q.horizon, q.quantile, q.value,
  coalesce(q.method, run.method) as method, q.run_id, q.assumed
from refit.latest_runs run
join refit.quantiles q on q.run_id = run.id;

create view public.latest_member_forecasts as
select run.region, run.as_of, band.target, text 'week' as period, band.first_date + 7 * (horizon - 1) as date, horizon,
  refit.level_of(cell.i) as quantile, cell.value::double precision as value, band.method, band.run_id, false as assumed,
  band.member, band.weight::numeric::double precision as weight
from refit.latest_runs run
join refit.member_bands band on band.run_id = run.id
cross join lateral unnest(band.quantiles) with ordinality as cell (value, i)
cross join lateral (select ((cell.i - 1) / 23 + 1)::integer as horizon) h;

create view public.latest_members as
select run.region, run.as_of, band.target, band.member, band.weight::numeric::double precision as weight, band.skipped, band.run_id
from refit.latest_runs run
join refit.member_bands band on band.run_id = run.id;

-- The snapshot that a model was trained on. Null for a replay's, and for those of earlier releases.
alter table refit.pools add column snapshot text;
