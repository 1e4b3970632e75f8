-- A run now takes its members, its ensemble and its outputs in one activity, so the workflows in flight are started again.

-- Counts of months, quarters or years were stored as those of a day or a week. Under another key such releases serve no
-- new run, and the feed is read again though it has not changed: as months, or to be refused.
with dates as (
  select region_id, role, day - lag(day) over (partition by region_id, role order by day) as gap
  from (
    select distinct change.region_id, role, unnest(days) as day
    from refit.changes change join refit.releases release on release.id = release_id
    where role not like 'signal:%' and change.region_id in (
      -- This spares reading every day of the regions that have two in a row.
      select id from refit.regions except select region_id from refit.changes where days[2] - days[1] between 1 and 27
    )
  ) own
)
update refit.releases set reading_key = reading_key || ' misdated'
where (region_id, role) in (select region_id, role from dates group by 1, 2 having min(gap) >= 28 and max(gap) > 28);
