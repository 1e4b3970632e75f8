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
