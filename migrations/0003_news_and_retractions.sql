-- Up Migration

alter table refit.runs
  drop constraint runs_status_check,
  add constraint runs_status_check check (status in ('running', 'published', 'unchanged', 'superseded', 'failed', 'retracted')),
  -- Whether a date was asked for. Such a run says nothing of how the region is today.
  add column replay boolean not null default false;

create index on refit.runs (region_id, as_of) where status in ('retracted', 'superseded');

-- Why Temporal refused a schedule; null once it has taken it.
alter table refit.schedules add column error text;

-- An alert tells of a topic of its region or, with a feed_id, of a feed. It stands until that topic is mended or told
-- of anew, and while it stands the same key is no news.
alter table refit.alerts
  add column feed_id text,
  add column topic text,
  add column key text,
  add column standing boolean not null default false;

create index on refit.alerts (region_id) where standing;
create index on refit.alerts (feed_id) where standing;
create index on refit.alerts (created_at, id) where status = 'pending';

-- The pace of posts, shared by all workers. The id is a hash of the address and the secret.
create table refit.webhooks (
  id text primary key,
  next_at timestamptz not null,
  gone boolean not null default false
);

create or replace view public.alerts as
select id, region_id as region, kind, text, status, error, created_at, feed_id as feed, topic, standing
from refit.alerts;

-- What has been told already and still holds is not told again.
with holding (region, kind, topic, key, feed_id, pattern) as (
  select region_id, 'regime_change', 'regime/' || id, '', null, explanation
  from refit.flags
  where withdrawn_on is null
  union all
  select region, 'overflow', 'overflow/' || bed, '', null, case bed when 'icu' then 'ICU demand' else 'Ward demand' end
  from public.latest_overflows
  where chance >= 0.5
  union all
  select region, 'stale', 'stale', string_agg(distinct date::text, ' ' order by date::text), null, ''
  from public.data_warnings
  where kind = 'stale'
  group by region
  union all
  select min(region), 'quarantine', 'quarantine', snapshot || case when count(distinct cause) > 1 then ' and more' else '' end, feed_id, ''
  from refit.quarantines
  group by feed_id, snapshot
), told as (
  select holding.*, (
    select id from refit.alerts
    where region_id = holding.region and kind = holding.kind and starts_with(text, holding.pattern)
    order by created_at desc, id
    limit 1
  ) as id
  from holding
)
update refit.alerts alert
set topic = told.topic, key = told.key, feed_id = told.feed_id, standing = true
from told
where alert.id = told.id;

-- A feed in pages may be stored as its first page alone, which its validators would keep current for ever.
update refit.feeds set etag = null, last_modified = null;
