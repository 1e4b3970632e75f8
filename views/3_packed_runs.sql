-- A run's steps and bands, whether it is packed or not. A latest run never is, so a view of the latest runs says
-- "not is_packed", which takes that half out of the plan.

-- A packed value as JSON text: src/store/packed-json.ts and packed-series.ts describe the bits. It calls nothing in this
-- schema, which a role that reads only the views may not use.
create function refit.unpacked(cell json, numbers bytea) returns text language plpgsql immutable strict parallel safe cost 10 as $$
declare
  pieces text[] := string_to_array(cell ->> 0, E'\t');
  bits varbit := ('x' || encode(substr(numbers, (cell ->> 1)::integer + 1, (cell ->> 2)::integer), 'hex'))::varbit;
  at integer := 1;
  header bigint;
  total integer; width integer; digits integer; near integer; far integer; golomb integer;
  prefix integer; code integer; unit integer;
  whole integer[];
  decimals double precision[];
begin
  for piece in 2 .. cardinality(pieces) loop
    if get_bit(bits, at - 1) = 0 then
      header := substring(bits, at, 64)::bigint;
      pieces[piece] := ((header >> 30 & 134217727) * 1000000000 + (header & 1073741823)) * (1 - 2 * (header >> 62))
        || 'e-' || (header >> 57 & 31) || pieces[piece];
      at := at + 64;
      continue;
    end if;
    header := substring(bits, at + 1, 49)::bigint;
    at := at + 50;
    total := header >> 33;
    width := header >> 25 & 255;
    digits := header >> 21 & 7;
    near := header >> 13 & 255;
    far := header >> 5 & 255;
    golomb := header & 31;
    whole := array_fill(0, array[total + near + far], array[1 - near - far]);
    for i in 1 .. total loop
      prefix := position(B'1' in substring(bits, at, 32));
      code := substring(bits, at + prefix - 1, prefix + golomb)::integer - (1 << golomb);
      whole[i] := whole[i - near] + whole[i - far] - whole[i - near - far] + ((code >> 1) # -(code & 1));
      at := at + 2 * prefix + golomb - 1;
    end loop;
    if header >> 24 & 1 = 1 then
      unit := 10 ^ (digits - 1);
      decimals := array(
        select sign(n) * ((abs(n) - 1) % (9 * unit) + unit || 'e' || (abs(n) - 1) / (9 * unit) - 14 - digits)::double precision
        from unnest(whole[1:total]) n);
    elsif digits > 0 then
      decimals := array(select n / 10::double precision ^ digits from unnest(whole[1:total]) n);
    else
      decimals := whole[1:total];
    end if;
    if width > 0 then
      decimals := array(select decimals[first:first + width - 1] from generate_series(1, total, width) first);
    end if;
    pieces[piece] := left(substr(array_to_json(decimals)::text, 2), -1) || pieces[piece];
  end loop;
  return array_to_string(pieces, '');
end $$;

-- The planner takes any list for a hundred rows. It would then spend a second compiling a query that reads one run.
create function refit.listed_steps(steps json) returns table (name text, "position" integer, reports json, state json)
language sql immutable strict parallel safe cost 1 rows 1 as $$
  select * from json_to_recordset(steps) as one (name text, "position" integer, reports json, state json)
$$;

create function refit.listed_bands(bands json)
returns table (target text, period text, first_date date, assumed boolean, method text, horizons integer, quantiles json)
language sql stable strict parallel safe cost 1 rows 1 as $$
  select * from json_to_recordset(bands)
    as one (target text, period text, first_date date, assumed boolean, method text, horizons integer, quantiles json)
$$;

create function refit.listed_member_bands(bands json)
returns table (target text, member text, weight real, method text, first_date date, skipped text, quantiles json)
language sql stable strict parallel safe cost 1 rows 1 as $$
  select * from json_to_recordset(bands)
    as one (target text, member text, weight real, method text, first_date date, skipped text, quantiles json)
$$;

create view refit.all_steps as
select run.id as run_id, step.*
from refit.runs run
cross join lateral (
  select name, position, reports, state, false as is_packed from refit.steps where run_id = run.id
  union all
  select one.name, one.position, refit.unpacked(one.reports, numbers)::jsonb, refit.unpacked(one.state, numbers)::jsonb, true
  from refit.packed_runs, refit.listed_steps(steps) one
  where run_id = run.id
) step;

create view refit.published_bands as
select run.region_id as region, run.as_of, run.id as run_id, run.method as run_method, band.*
from refit.runs run
cross join lateral (
  select target, period, first_date, assumed, method, array_length(quantiles, 1) as horizons, quantiles from refit.bands where run_id = run.id
  union all
  select one.target, one.period, one.first_date, one.assumed, one.method, one.horizons,
    translate(refit.unpacked(one.quantiles, numbers), '[]', '{}')::double precision[]
  from refit.packed_runs, refit.listed_bands(bands) one
  where run_id = run.id
) band
where run.status = 'published';

create view refit.all_member_bands as
select run.id as run_id, band.*
from refit.runs run
cross join lateral (
  select target, member, weight, method, first_date, skipped, quantiles from refit.member_bands where run_id = run.id
  union all
  select one.target, one.member, one.weight, one.method, one.first_date, one.skipped,
    translate(refit.unpacked(one.quantiles, numbers), '[]', '{}')::real[]
  from refit.packed_runs, refit.listed_member_bands(member_bands) one
  where run_id = run.id
) band;
