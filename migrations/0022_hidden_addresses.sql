-- Earlier releases wrote a feed's whole address into errors, warnings and alerts, and quoted what its server replied.

-- The addresses that are stored, each with the values that are sent to it.
create table refit.sent_values as
with settings (given) as (
  select address from refit.feeds
  union select definition from refit.regions
  union select definition from refit.runs where definition::text ~ '://'
  union select jsonb_build_object('source', submission -> 'hub') from refit.schedules
),
addresses as (
  select distinct one ->> 'source' as source, one -> 'headers' as headers
  from settings cross join lateral jsonb_path_query(given, 'strict $.** ? (@.source like_regex "^https?://" flag "i")') as one
)
select source, value from addresses left join lateral (
  select (regexp_matches(source, '[?&](?:[^&=]*=)?([^&]{6,})', 'g'))[1]
  union select (regexp_matches(header.value, '([^\s,;="]{6,})', 'g'))[1] from jsonb_each_text(headers) as header
) as sent (value) on true;

create function refit.without_values(said text) returns text language plpgsql strict as $$
declare
  one text;
begin
  -- A stored address may hold spaces, at which any other is taken to end.
  for one in select source from refit.sent_values where source ~ '\?.*\s' and strpos(said, source) > 0 order by length(source) desc loop
    said := replace(said, one, split_part(one, '?', 1) || '?***');
  end loop;
  said := regexp_replace(said, '(\w://[^\s?#]*[?#])\S*[^\s"''.,:;)]', '\1***', 'g');
  said := regexp_replace(said, '(\w://)[^\s/]*@', '\1***@', 'g');
  said := regexp_replace(said, '(reports an error(?: \([^)]*\))?: )"(?:[^"\\]|\\.)*"?', '\1"***"', 'g');
  -- What is quoted of a file may be the server's echo of a key, or the beginning of one.
  for one in select (regexp_matches(said, '"(?:[^"\\]|\\.)*"', 'g'))[1] loop
    if exists (select from refit.sent_values where strpos(one, value) > 0 or (one like '%…"' and strpos(one, left(value, 6)) > 0)) then
      said := replace(said, one, '"***"');
    end if;
  end loop;
  return said;
end $$;

-- The same for those strings in a text of JSON that may tell of a fault.
create function refit.json_without_values(written text) returns text language plpgsql strict as $$
declare
  one text;
begin
  for one in select distinct (regexp_matches(written, '"(?:[^"\\]|\\.)*"', 'g'))[1] loop
    if one ~ '://|\\"' then
      written := replace(written, one, to_json(refit.without_values(one::json #>> '{}'))::text);
    end if;
  end loop;
  return written;
end $$;

update refit.releases set cause = refit.without_values(cause) where cause ~ '://|"';
update refit.runs set error = refit.without_values(error) where error ~ '://|"';
update refit.schedules set error = refit.without_values(error) where error ~ '://|"';
update refit.alerts set text = refit.without_values(text), error = refit.without_values(error) where text ~ '://|"' or error ~ '://';

update refit.feeds set failure = refit.json_without_values(failure::text)::jsonb where failure is not null;
update refit.releases set warnings = refit.json_without_values(warnings::text)::jsonb where warnings::text ~ '://|\\"';
update refit.runs set
  notices = refit.json_without_values(notices::text)::jsonb,
  warnings = refit.json_without_values(warnings::text)::jsonb,
  changes = refit.json_without_values(changes::text)::jsonb,
  signals = refit.json_without_values(signals::text)::jsonb
where concat(notices, warnings, changes, signals) ~ '://|\\"';
update refit.steps set reports = refit.json_without_values(reports::text)::jsonb where reports::text ~ '://|\\"';

-- A packed step's reports are a list that begins with their text.
update refit.packed_runs set steps = (
  select json_agg(json_build_object(
    'name', name, 'position', one.position, 'state', state,
    'reports', jsonb_set(reports::jsonb, '{0}', to_jsonb(refit.json_without_values(reports ->> 0)))))
  from refit.listed_steps(steps) one
) where steps::text ~ '://|\\\\\\"';

drop function refit.json_without_values, refit.without_values;
drop table refit.sent_values;
