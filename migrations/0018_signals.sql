-- Up Migration

-- A signal is a feed of the role "signal:NAME", and its observations are the series of that name.
alter table refit.region_feeds
  drop constraint region_feeds_role_check,
  add constraint region_feeds_role_check check (role in ('data', 'deaths', 'isolation', 'hospital') or role like 'signal:%');

-- What the run made of each signal. Null where its region has none.
alter table refit.runs add column signals jsonb;

create view public.signals as
select run.region_id as region, run.as_of, s.*, run.id as run_id
from refit.runs run
cross join lateral jsonb_to_recordset(run.signals)
  as s (target text, signal text, used boolean, used_for text[], effect double precision, last_date date, reason text)
where run.status = 'published';

create view public.latest_signals as
select s.* from refit.latest_runs run join public.signals s on (s.region, s.run_id) = (run.region, run.id);
