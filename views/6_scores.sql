-- How forecasts have fared.

-- The scores of published runs, and of runs that were published when they were pruned.
create view refit.standing_scores as
select * from refit.scores score
where not exists (
  select from refit.runs run where run.id = score.run_id and run.status <> 'published'
);

create view public.forecast_scores as
select region_id as region, as_of, target, horizon, date, observed, median, wis, wis_log, bias, covered_50, covered_95, run_id, period
from refit.standing_scores;

-- The column member_scores is [member][weight, median, wis, wis_log, bias, covered_50, covered_95].
create view public.member_scores as
select region_id as region, as_of, target, horizon, date, observed,
  member_scores[i][2]::double precision as median,
  member_scores[i][3]::numeric::double precision as wis,
  member_scores[i][4]::numeric::double precision as wis_log,
  member_scores[i][5]::numeric::double precision as bias,
  member_scores[i][6] = 1 as covered_50,
  member_scores[i][7] = 1 as covered_95,
  run_id, member, member_scores[i][1]::numeric::double precision as weight, period
from refit.standing_scores
cross join lateral unnest(members) with ordinality as listed (member, i);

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
  from (select coalesce(run.digest ->> 'period', 'week') as step) own, lateral (values
    ('8 ' || step || 's', refit.date_of(step, run.as_of, -7) + 1),
    ('season', coalesce((run.digest #>> '{outlook,season,start}')::date, run.as_of - 363))
  ) as span (period, since)
  join refit.rival_scores s on s.region = run.region and s.date between span.since and run.as_of
  group by s.target, span.period, s.member
) card;
