-- What the feeds have published, and the schedules that read them.

create view public.feed_releases as
select region_id as region, role, status, cause, last_date, known_at, snapshot, id
from refit.releases;

create view public.observation_versions as
select change.region_id as region, change.series, date '1970-01-01' + cell.day as date, cell.value, cell.span as days,
  release.known_at, change.release_id
from refit.changes change
join refit.releases release on release.id = change.release_id
cross join lateral unnest(change.days, change.counts, change.spans) as cell (day, value, span);

create view public.observations as
select region, series, date, value, days, known_at
from (
  select distinct on (region, series, date) *
  from public.observation_versions
  order by region, series, date, release_id desc
) newest
where value is not null;

-- A run's cleaned series: the points that it stored, over the counts of the releases that it read. "end" counts days from
-- 1970-01-01. A run of an earlier release stored none, and so has no rows.
create view refit.cleaned_points as
select run.id as run_id, point.*
from refit.cleanings cleaning
join refit.runs run on run.id = cleaning.run_id
cross join lateral (
  select distinct on (series, "end") * from (
    select *, null::bigint as release_id from json_to_recordset(cleaning.points) as changed (series text, "end" integer, days integer,
      reported double precision, value double precision, sd double precision, status text, finding text, reason text)
    union all
    select change.series, cell.day, cell.span, cell.value, cell.value, 0, 'reported', null, null, change.release_id
    from refit.changes change, unnest(change.days, change.counts, change.spans) as cell (day, value, span)
    where change.region_id = run.region_id and change.release_id <= (run.releases ->> change.series)::bigint
      and change.series not like 'signal:%' and cell.day <= run.as_of - date '1970-01-01'
  ) version
  order by series, "end", release_id desc nulls first
) point
where point.reported is not null or point.release_id is null;

create view public.cleaned_series as
select run.region, run.as_of, point.series, date '1970-01-01' + point."end" as date, point.days, point.reported, point.value,
  point.sd, point.status, point.reason, point.run_id
from refit.latest_runs run
join refit.cleaned_points point on point.run_id = run.id;

-- The feeds whose newest release is in quarantine.
create view refit.quarantines as
select link.region_id as region, link.role, link.feed_id, release.id, release.cause, release.snapshot, release.known_at
from refit.region_feeds link
cross join lateral (
  select * from refit.releases where region_id = link.region_id and role = link.role order by id desc limit 1
) release
where release.status = 'quarantined' and release.reading_key = link.reading_key;

create view public.region_groups as
select group_id as id, region_id as region, definition ->> 'name' as name, definition ->> 'place' as code
from refit.group_regions join refit.regions region on region.id = region_id;

-- A schedule's id is * for all regions, a region's id, or ID/* for a group.
create view refit.scheduled_regions as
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

create view refit.watched_feeds as
select link.region_id as region, link.role, feed.failure, look.looked_at, look.changed_at, look.published_at, look.publish_seconds,
  look.late_message
from refit.looks look
join refit.feeds feed on feed.id = look.feed_id
join refit.region_feeds link on link.feed_id = look.feed_id
where link.region_id in (select region_id from refit.scheduled_regions where is_watched);
