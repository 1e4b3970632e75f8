-- A worker takes only the workflows that these two tables ask for or allow. One workflow may answer several requests.
alter table refit.requests
  drop constraint requests_pkey,
  add column id bigint generated always as identity primary key,
  -- The first run of the workflow that has taken it up.
  add column run_id text,
  -- For a schedule's firing, the instant that it fired for.
  add column fired_at timestamptz;
create index on refit.requests (workflow_id);

create table refit.allowances (
  workflow text not null,
  input jsonb not null,
  always boolean not null
);
create unique index on refit.allowances (workflow, md5(input::text));

-- The number of migrations that there were, each time that Temporal's workflows were started again.
create table refit.workflow_schema (migrations integer not null);

alter table refit.schedules
  drop column regions_per_child,
  add column set_at timestamptz not null default now();
update refit.schedules set set_at = created_at;

-- A schedule's firing had no request. It gets one if any of its regions has had no run since.
insert into refit.requests (workflow_id, workflow_type, input, requested_at, fired_at)
select 'firing/' || gen_random_uuid(), 'scheduledRefit', jsonb_build_object('schedule', schedule.id), fired_at, fired_at
from refit.schedules schedule
where not watch and not paused and fired_at > now() - interval '7 days' and (
  exists (select from refit.alerts where held_for = schedule.id)
  or exists (select from refit.runs where held_for = schedule.id and id > summed_run and status in ('published', 'failed'))
  or exists (
    select from refit.scheduled_regions own where schedule_id = schedule.id and not exists (
      select from refit.runs where region_id = own.region_id and started_at >= schedule.fired_at and status <> 'running')));

-- Nor had a run that another Temporal client started.
insert into refit.requests (workflow_id, workflow_type, input, requested_at)
select 'run/' || gen_random_uuid(), 'refitRegion', jsonb_strip_nulls(jsonb_build_object(
  'region', region_id, 'asOf', case when replay then cut_off end, 'force', nullif(forced, false), 'quiet', nullif(quiet, false))), started_at
from refit.runs run
where status = 'running'
  and not exists (select from refit.scheduled_regions where region_id = run.region_id and is_watched and not run.replay)
  and not exists (
    select from refit.requests where workflow_id = run.workflow_id or case workflow_type
      when 'refitRegions' then coalesce(input -> 'regions' ? run.region_id, true)
      when 'backfillRegion' then input ->> 'region' = run.region_id and run.quiet
      when 'feedAnnounced' then input ->> 'feed' in (select feed_id from refit.region_feeds where region_id = run.region_id)
      when 'scheduledRefit' then input ->> 'schedule' in (select schedule_id from refit.scheduled_regions where region_id = run.region_id)
    end);

-- A run that failed quietly, as a cancelled one does, says nothing of its region.
create or replace view refit.last_attempts as
select region.id as region, run.*
from refit.regions region
cross join lateral (
  select id, status, error, notices, finished_at, series
  from refit.runs
  where region_id = region.id and status <> 'running' and not (status = 'failed' and quiet)
  order by replay, quiet, id desc
  limit 1
) run;

-- Regions whose settings a command has stored for one run, with all that is needed to take them back.
create table refit.trials (
  region_id text primary key references refit.regions on delete cascade deferrable initially deferred,
  -- The settings before; null for a new region.
  definition jsonb,
  last_release bigint not null,
  last_run bigint not null,
  began_at timestamptz not null default now()
);

-- A group is its id and its regions. Its schedule has the id ID/*, and refits the regions that it has at the time.
create table refit.group_regions (
  group_id text not null,
  region_id text not null references refit.regions on delete cascade,
  primary key (group_id, region_id)
);
create index on refit.group_regions (region_id);

create view public.region_groups as
select group_id as id, region_id as region, definition ->> 'name' as name, definition ->> 'place' as code
from refit.group_regions join refit.regions region on region.id = region_id;

insert into refit.group_regions
select distinct left(schedule.id, -2), region.id from refit.schedules schedule join refit.regions region on region.id = any(schedule.regions);

create or replace view refit.scheduled_regions as
select schedule.id as schedule_id, region.id as region_id, schedule.watch and not schedule.paused as is_watched
from refit.schedules schedule
join refit.regions region on true
where schedule.id = '*'
union all
select schedule.id, region.id, schedule.watch and not schedule.paused
from refit.schedules schedule
join refit.regions region on region.id = schedule.id
union all
select schedule.id, region_id, schedule.watch and not schedule.paused
from refit.schedules schedule
join refit.group_regions on group_id || '/*' = schedule.id;

alter table refit.schedules drop column regions;
alter table refit.watch_reads
  drop constraint watch_reads_schedule_id_fkey,
  add foreign key (schedule_id) references refit.schedules on delete cascade on update cascade;
